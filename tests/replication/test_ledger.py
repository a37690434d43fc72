import pytest

from lotlearn.replication.ledger import (
    Ledger,
    compare,
    consistent,
    illegible,
    not_reproducible,
    rounded,
    rounded_or_truncated,
    truncated,
)


def entry(computed, quantity="q"):
    return compare("Table 1", quantity, 4.15, computed, 0.01)


@pytest.mark.parametrize(
    ("computed", "verdict"),
    [(4.15, "matches"), (4.14, "matches"), (4.1399, "differs"), (float("nan"), "differs")],
)
def test_a_match_is_within_one_unit_of_the_last_digit(computed, verdict):
    assert entry(computed).verdict == verdict


def test_an_explanation_must_give_the_printed_value():
    assert entry(5).explained_by(4.151, "rounding").verdict == "explained"
    assert entry(5).explained_by(4.3, "rounding").verdict == "differs"
    assert entry(4.15).explained_by(4.15, "rounding").verdict == "matches"


def test_setbacks_are_worse_verdicts_and_lost_entries():
    before = Ledger("p", [entry(4.15, "a"), entry(9, "b"), entry(4.15, "c")])
    after = Ledger("p", [entry(9, "a"), entry(4.15, "b"), entry(9, "new")])
    assert after.worse_than(before) == [
        "Table 1, a: was 'matches', now 'differs'",
        "Table 1, c: was 'matches', now 'missing'",
    ]


def test_csv_round_trip():
    entries = [entry(4.5, 'a, "b"'), illegible("T", "x"), not_reproducible("T", "y", 0, "one draw")]
    ledger = Ledger("p", [*entries, consistent("U", "z", 2, 2.5, truncated(1))])
    assert Ledger.from_csv(ledger.to_csv()) == ledger
    assert ledger.table().iloc[1].tolist() == ["T", 0, 0, 0, 0, 1, 1]


def test_a_number_has_one_entry_only():
    with pytest.raises(ValueError, match="Table 1, q has 2 ledger entries"):
        Ledger("p", [entry(1), entry(2)])


@pytest.mark.parametrize(
    ("tolerance", "accepted"),
    [
        (rounded(0.1), [4.16, 4.2, 4.24]),
        (truncated(0.1), [4.2, 4.24, 4.29]),
        (rounded_or_truncated(0.1), [4.16, 4.2, 4.24, 4.29]),
        (0, [4.2]),
    ],
)
def test_a_tolerance_follows_how_the_number_was_shortened(tolerance, accepted):
    values = [4.14, 4.16, 4.2, 4.24, 4.29, 4.31]
    assert [
        v for v in values if compare("T", "q", 4.2, v, tolerance).verdict == "matches"
    ] == accepted
    wrong = compare("T", "q", 4.2, 9, tolerance)
    assert [v for v in values if wrong.explained_by(v, "why").verdict == "explained"] == accepted


def test_a_number_recomputed_from_printed_ones_is_consistent_and_no_match():
    assert [consistent("T", "q", 3, value, 0.5).verdict for value in (3, 4)] == [
        "consistent",
        "differs",
    ]
    before, after = (Ledger("p", [make("T", "q", 3, 3, 0)]) for make in (compare, consistent))
    assert after.worse_than(before) == ["T, q: was 'matches', now 'consistent'"]


def test_a_ledger_of_format_1_opens_and_a_later_format_is_refused():
    text = (
        "paper,where,quantity,printed,computed,tolerance,verdict,note,difference,format\n"
        "p,Table 1,q,4.15,4.14,0.01,matches,,-0.01,1\n"
        "p,T,x,,,,illegible,damaged in our copy,,1\n"
    )
    assert Ledger.from_csv(text) == Ledger("p", [entry(4.14), illegible("T", "x")])
    with pytest.raises(ValueError, match="not a ledger of format 1 or 2"):
        Ledger.from_csv(text.replace(",1\n", ",3\n"))
