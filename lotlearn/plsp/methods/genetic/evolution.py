"""The paper's genetic algorithm (its section 3). docs/models/plsp.md says how gaps are filled."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lotlearn.plsp.methods.arrays import Arrays, Floats, Ints, Solution
from lotlearn.plsp.methods.deadline import Deadline
from lotlearn.plsp.methods.genetic import rules
from lotlearn.plsp.methods.incumbent import Incumbent

Genes = NDArray[np.bool_]  # [chromosome, machine, period]

POPULATION = 50  # PSIZE
CROSSOVER = 0.6, 0.9  # the default and the upper limit of P_c
MUTATION = 0.2, 0.3  # of P_m
PATIENCE = 10  # n
GENERATIONS = 100  # GEN

_GENES_DRAWN_AT_MOST = 3_000_000
_DRAWS_A_CHROMOSOME = 50  # enough to give up on a plant that has few
_GENES_A_CALL = 20_000


@dataclass(frozen=True)
class Population:
    genes: Genes
    costs: Floats
    lacking: Floats  # machine time; 0 for a feasible plan


class Decoder:
    """Turns chromosomes into plans, and keeps the best in `incumbent`.

    The rules weigh gross demand, or without `by_gross` only what scheduled parents require.
    """

    def __init__(
        self, incumbent: Incumbent, seed: int, deadline: Deadline, by_gross: bool = True
    ) -> None:
        a = incumbent.arrays
        items, machines, periods = a.shape
        self.incumbent, self.deadline = incumbent, deadline
        # Only uniform draws are used, as theirs is the stream that numpy is least likely to change.
        self.random = np.random.Generator(np.random.PCG64(seed))
        self.idle_cost = a.idle_cost
        gross = a.problem.gross_demand()[a.names].to_numpy().T / a.unit[:, None]
        later_gross = np.pad(gross[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
        self.plant = rules.Plant(
            a.demand, by_gross, np.ascontiguousarray(later_gross), a.due[:, -1:] - a.due,
            a.factor, a.can_make, a.initial_item, a.capacity, a.rate, a.lot_cap,
            a.unit_time, a.setup_time, a.lead_time, a.holding_cost, a.setup_cost, a.unit_cost,
            *depths_and_paths(a),
        )  # fmt: skip
        self.draft = rules.Draft(
            states=a.idle_states(),
            rules=np.zeros((machines, periods), np.int64),
            quantity=np.zeros((items, machines, periods)),
            required=np.zeros((items, periods + 1)),
            made=np.zeros((items, periods + 1)),
            free=np.zeros((machines, periods)),
            promised=np.zeros(items),
            score=np.zeros(items),
        )
        nothing = np.zeros((0, machines, periods))
        with deadline.paused():
            rules.decode(self.plant, self.draft, nothing > 0, nothing, *np.zeros((2, 0)))

    def __call__(self, genes: Genes) -> Population:
        chances, (costs, lacking) = (
            self.random.random(genes.shape),
            np.full((2, len(genes)), np.inf),
        )
        step = max(1, _GENES_A_CALL // self.draft.quantity.size)
        for first in range(0, len(genes), step):
            if not self.deadline.is_up():
                some = slice(first, first + step)
                rules.decode(
                    self.plant, self.draft, genes[some], chances[some], costs[some], lacking[some]
                )
        costs += self.idle_cost
        feasible = np.where(lacking == 0, costs, np.inf)
        if len(genes) and feasible.min() * (1 + 1e-12) < self.incumbent.cost:
            best = [feasible.argmin()]
            rules.decode(self.plant, self.draft, genes[best], chances[best], *np.zeros((2, 1)))
            self._keep(genes[best[0]], float(feasible.min()))
        return Population(genes, costs, lacking)

    def _keep(self, genes: Genes, cost: float) -> None:
        incumbent, draft = self.incumbent, self.draft
        names = list(incumbent.arrays.problem.machines)
        incumbent.offer(
            Solution(draft.states.copy(), draft.quantity[incumbent.arrays.choices], cost)
        )
        incumbent.chromosome = dict(zip(names, map(tuple, genes.astype(int).tolist()), strict=True))
        incumbent.rules = {
            (names[m], t + 1): int(draft.rules[m, t]) for m, t in np.argwhere(draft.rules).tolist()
        }


def depths_and_paths(a: Arrays) -> tuple[Ints, Ints]:
    """Items on the longest chain down to each item (rule 3), and through it (rule 4)."""
    count = len(a.names)
    depth, height = np.ones(count, np.int64), np.ones(count, np.int64)
    for j in range(count):
        depth[j] += depth[a.factor[j] > 0].max(initial=0)
    for j in reversed(range(count)):
        height[j] += height[a.factor[:, j] > 0].max(initial=0)
    return depth, depth + height - 1


def construct(incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
    """A plan for another method to start from, with a setup allowed in every period."""
    first = Incumbent(incumbent.arrays)
    for decode in _decoders(first, seed, deadline):
        decode(np.ones((3, *incumbent.arrays.capacity.shape), bool))
    incumbent.offer(first.best)


def evolve(incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
    for decode in _decoders(incumbent, seed, deadline):
        incumbent.history.clear()
        incumbent.finished = False
        _breed(decode)


def _decoders(incumbent: Incumbent, seed: int, deadline: Deadline) -> Iterator[Decoder]:
    """One for each reading of the rules' demand, until there is a plan.

    Gross demand gives the cheaper plans for the paper's example. But it can favour a component for
    ever, although none can be scheduled before its parent is.
    """
    yield Decoder(incumbent, seed, deadline)
    if incumbent.best is None and not deadline.is_up():
        yield Decoder(incumbent, seed, deadline, by_gross=False)


def _breed(decode: Decoder) -> None:
    incumbent, deadline = decode.incumbent, decode.deadline
    random, shape = decode.random, incumbent.arrays.capacity.shape
    population, stalled = first_population(decode, shape), 0
    record = (math.inf, math.inf)
    while not deadline.is_up():
        standing = (incumbent.cost, 0.0 if incumbent.best else float(population.lacking.min()))
        stalled, record = (0, standing) if standing < record else (stalled + 1, record)
        incumbent.history.append(incumbent.cost)
        deadline.news = f"generation {len(incumbent.history)}: {incumbent.describe()}"
        if stalled == PATIENCE + GENERATIONS:
            incumbent.finished = True
            return
        crossover, mutation = probabilities(stalled)
        genes = selected(population, random)
        population = decode(mutated(crossed(genes, crossover, random), mutation, random))


def first_population(decode: Decoder, shape: tuple[int, ...]) -> Population:
    """Step 2: random chromosomes, drawn until all are feasible, or else the nearest to it."""
    kept = Population(np.zeros((0, *shape), bool), np.zeros(0), np.zeros(0))
    size = math.prod(shape)
    for draw in range(max(1, _GENES_DRAWN_AT_MOST // (POPULATION * size))):
        density = decode.random.random((POPULATION, 1, 1))
        drawn = decode(decode.random.random((POPULATION, *shape)) < density)
        parts = [
            np.concatenate(p) for p in zip(vars(kept).values(), vars(drawn).values(), strict=True)
        ]
        nearest = np.argsort(parts[2], kind="stable")[:POPULATION]
        kept = Population(*(part[nearest] for part in parts))
        hopeless = kept.lacking.all() and draw * POPULATION > _DRAWS_A_CHROMOSOME * 2**size
        if hopeless or not kept.lacking.any() or decode.deadline.is_up():
            break
    return kept


def probabilities(stalled: int) -> tuple[float, float]:
    """P_c and P_m, which float up once the best cost has stood for `PATIENCE` generations."""
    rise = max(0, stalled - PATIENCE) / GENERATIONS
    crossover, mutation = (low + (high - low) * rise for low, high in (CROSSOVER, MUTATION))
    return crossover, mutation


def selected(population: Population, random: np.random.Generator) -> Genes:
    """Step 5: a roulette wheel on 1 / cost. Infeasible plans are on it only if all are."""
    feasible = population.lacking == 0
    fitness = (
        feasible / np.maximum(population.costs, 1e-9) if feasible.any() else 1 / population.lacking
    )
    wheel = fitness.cumsum()
    return population.genes[np.searchsorted(wheel, random.random(len(wheel)) * wheel[-1], "right")]


def crossed(genes: Genes, probability: float, random: np.random.Generator) -> Genes:
    """Step 6: pairs exchange the genes between two points. The wheel has already shuffled them."""
    pairs = genes.reshape(len(genes) // 2, 2, -1)
    draws, places = random.random((3, len(pairs), 1, 1)), np.arange(pairs.shape[2])
    low, high = np.sort((draws[:2] * pairs.shape[2]).astype(int), axis=0)
    exchanged = (draws[2] < probability) & (low <= places) & (places <= high)
    return np.where(exchanged, pairs[:, ::-1], pairs).reshape(genes.shape)


def mutated(genes: Genes, probability: float, random: np.random.Generator) -> Genes:
    """Step 7: each chromosome may have one gene flipped."""
    flat = genes.reshape(len(genes), -1)
    chance, place = random.random((2, len(genes), 1))
    flips = (chance < probability) & (
        (place * flat.shape[1]).astype(int) == np.arange(flat.shape[1])
    )
    return (flat ^ flips).reshape(genes.shape)
