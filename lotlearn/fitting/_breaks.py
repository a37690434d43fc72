"""The breaks in a log, and the experience that each law of forgetting leaves after them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lotlearn import _checks as checks
from lotlearn.curves import Floats
from lotlearn.forgetting import Decay, Remembered

LAWS = ("all_units", "remembered", "decay")
MAX_OBSERVATIONS = 1_000_000

# After this many half-lives, nothing that a log can measure is left.
_HALF_LIVES_TO_FORGET = 50


@dataclass(frozen=True)
class Breaks:
    """A log's runs. Run 0 is the crew's first, and each later one follows a break."""

    repetitions: Floats
    run: NDArray[np.intp]  # of each repetition
    output: Floats  # the cumulative output before each run
    lengths: Floats | None  # of the break before each run

    def __bool__(self) -> bool:
        return len(self.output) > 1

    def experience(self, law: str, parameters: Floats) -> Floats:
        """Each repetition's place on the curve: a row for each share, or each half-life."""
        column = parameters[:, None]
        if law == "all_units":
            return self.repetitions - column * self.output[self.run]
        if law == "decay":
            assert self.lengths is not None
            shares = 0.5 ** (self.lengths / column)
        else:
            shares = (1 - column) * np.ones(len(self.output))
        # A prefix scan solves kept[k] = shares[k] * (kept[k - 1] + the lot before run k).
        kept = shares * np.diff(self.output, prepend=0)
        step = 1
        while step < len(self.output):
            kept[:, step:] += shares[:, step:] * kept[:, :-step]
            shares[:, step:] = shares[:, step:] * shares[:, :-step]
            step *= 2
        return self.repetitions - self.output[self.run] + kept[:, self.run]

    def parameters_at(self, law: str, strengths: Floats) -> Floats:
        """Shares or half-lives, from a scale for searching: 0 forgets nothing, and 1 all."""
        if law != "decay":
            # Times react to the logarithm of what is retained, so go finely near total forgetting.
            reach = np.log1p(self.output[-1])
            return np.clip(1 - np.expm1((1 - strengths) * reach) / np.expm1(reach), 0, 1)
        # Nearly logarithmic, from far above all the breaks together to far below the shortest.
        assert self.lengths is not None
        longest = 100 * self.lengths.sum()
        shortest = self.lengths[self.lengths > 0].min() / _HALF_LIVES_TO_FORGET
        with np.errstate(divide="ignore"):
            return longest / np.expm1(strengths * np.log1p(longest / shortest))


def checked_breaks(
    repetitions: Floats, breaks: Iterable[float] | None, lengths: Iterable[float] | None
) -> Breaks:
    if breaks is None and lengths is not None:
        raise ValueError(
            "break_lengths was given without breaks: give the cumulative output at each break too"
        )
    if breaks is None or (hasattr(breaks, "__len__") and not np.size(np.asarray(breaks, object))):
        return Breaks(repetitions, np.zeros(len(repetitions), np.intp), np.zeros(1), None)
    given = checks.numbers("breaks", breaks, at_least=0, max_length=MAX_OBSERVATIONS)
    output = np.unique([0.0, *given])
    run = np.searchsorted(output, repetitions) - 1
    # A column of flags or run numbers would pass for early breaks, and give a wrong answer.
    if len(set(given)) < len(given) == len(run) and sorted(given) != sorted(output[run]):
        raise ValueError(
            f"breaks={checks.shown(given)}: looks like marks or run numbers; give the cumulative "
            "output at each break, such as [20, 45], or the last_break column of read_timings"
        )
    if len(output) > 1 and not run.any():
        raise ValueError(
            f"breaks={checks.shown(output[1:])}: no time was logged after a break; give the "
            "cumulative output at each break, or leave breaks out"
        )
    logged = slice(run.max() + 1)
    by_run = None if lengths is None else _length_by_run(output, given, lengths)[logged]
    return Breaks(repetitions, run, output[logged], by_run)


def _length_by_run(output: Floats, breaks: tuple[float, ...], lengths: Iterable[float]) -> Floats:
    given = np.array(
        checks.numbers("break_lengths", lengths, at_least=0, max_length=MAX_OBSERVATIONS)
    )
    if len(given) != len(breaks):
        raise ValueError(
            f"breaks has {len(breaks):,} values and break_lengths has {len(given):,}: "
            "give one length for each"
        )
    checks.number(f"break_lengths[{given.argmax()}]", given.max(), at_most=1e100)
    run = np.searchsorted(output, breaks)
    by_run = np.zeros(len(output))
    by_run[run] = given
    if (clashes := np.flatnonzero(by_run[run] != given)).size:
        at = clashes[0]
        raise ValueError(
            f"break_lengths gives both {given[at]:g} and {by_run[run[at]]:g} for the break at "
            f"output {breaks[at]:,.15g}: give each break one length"
        )
    by_run[0] = 0.0  # before the first unit there is nothing to forget
    by_run[by_run < 1e-100] = 0.0
    return by_run


def checked_law(law: object, breaks: Breaks) -> str:
    if isinstance(law, Remembered | Decay):
        raise ValueError(
            f"law={law!r}: its strength is what the fit estimates, so give only its name, "
            f"law={type(law).__name__.lower()!r}"
        )
    name = str(law.__name__.lower() if law is Remembered or law is Decay else law)
    checks.choice("law", name, LAWS)
    if name == "decay" and breaks and (breaks.lengths is None or not breaks.lengths.any()):
        raise ValueError(
            "law='decay' needs break_lengths, with at least one above 0: give the length of each "
            "break, or the break_length column of read_timings(path, break_lengths=...)"
        )
    return name
