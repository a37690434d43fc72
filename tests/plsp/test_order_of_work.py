"""Plans that the model allows, but that no order of work can carry out."""

from collections import Counter
from functools import cache

import numpy as np

from lotlearn import plsp

BOX_FIRST = [("press", 1, "box", 0), ("press", 2, "box", 30), ("press", 2, "lid", 60)]


def test_a_product_made_before_its_parts_gets_a_caution(plant):
    plant["machines"]["press"]["capacity"] = 100
    plan = plsp.evaluate(plsp.Problem.from_dict(plant), BOX_FIRST)
    assert plan.feasible
    assert "period 2 cannot be carried out in any order: box on press" in plan.summary()
    assert "a lead_time of 1 prevents it" in plan.summary()

    plant["items"]["lid"]["initial_stock"] = 60
    assert plsp.evaluate(plsp.Problem.from_dict(plant), BOX_FIRST).cautions == ()


def has_an_order(problem, queues):
    """Try every order of making one unit at a time."""

    @cache
    def continues(done):
        stock = Counter({name: item.initial_stock for name, item in problem.items.items()})
        for queue, count in zip(queues, done, strict=True):
            for name in queue[:count]:
                stock[name] += 1
                stock.subtract(problem.items[name].components)
        steps = [
            (*done[:m], count + 1, *done[m + 1 :])
            for m, count in enumerate(done)
            if count < len(queues[m])
        ]
        return min(stock.values()) >= 0 and (not steps or any(map(continues, steps)))

    return continues((0,) * len(queues))


def one_period(stocks, components, queues):
    """A plant and a plan in which each machine makes the units in its queue."""
    names = [f"M{m}" for m in range(len(queues))]
    items = {
        name: plsp.Item(
            machines=names,
            setup_cost=1,
            holding_cost=1,
            demand=[0],
            components=dict.fromkeys(components[name], 1),
            initial_stock=stock,
        )
        for name, stock in stocks.items()
    }
    by_machine = dict(zip(names, queues, strict=True))
    machines = {
        m: plsp.Machine(capacity=9, initial_item=queue[0]) for m, queue in by_machine.items()
    }
    lots = [
        (m, 1, j, count) for m, queue in by_machine.items() for j, count in Counter(queue).items()
    ]
    return plsp.evaluate(plsp.Problem(machines, items), lots)


def test_machines_that_compete_for_stock_may_need_one_order_or_have_none():
    stocks, components = {"a": 0, "b": 0, "c": 1, "d": 0}, {"a": "c", "b": "c", "c": "", "d": ""}
    assert not one_period(stocks, components, ["ad", "bc"]).cautions
    stocks, components = {"a": 0, "b": 0, "c": 1, "d": 0}, {"a": "cd", "b": "c", "c": "", "d": ""}
    assert not one_period(stocks, components, ["ac", "bd", "c"]).cautions
    # b must come first, as it frees the machine for d, and then no c is left for a.
    assert "a on M0, b on M1 must" in one_period(stocks, components, ["ac", "bd"]).cautions[0]


def test_the_caution_agrees_with_trying_every_order():
    rng, names, verdicts = np.random.default_rng(0), "abcd", Counter()
    while verdicts.total() < 90:
        components = {j: [part for part in names if part > j and rng.random() < 0.5] for j in names}
        pairs = [sorted(rng.choice(list(names), 2).tolist()) for _ in range(3)]
        queues = ["".join(j * rng.integers(1, 3) for j in pair) for pair in pairs]
        made = Counter("".join(queues))
        used = Counter(part for j in made.elements() for part in components[j])
        stocks = {j: max(0, used[j] - made[j]) + int(rng.random() < 0.2) for j in names}
        plan = one_period(stocks, components, queues)
        assert plan.feasible
        assert (not plan.cautions) == has_an_order(plan.problem, queues)
        verdicts[not plan.cautions] += 1
    assert min(verdicts[True], verdicts[False]) >= 10
