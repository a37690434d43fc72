import pytest

from lotlearn.replication.ledger import Ledger, compare, illegible, not_reproducible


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
    ledger = Ledger("p", entries)
    assert Ledger.from_csv(ledger.to_csv()) == ledger
    assert ledger.table().iloc[1].tolist() == ["T", 0, 0, 0, 1, 1]


def test_a_number_has_one_entry_only():
    with pytest.raises(ValueError, match="Table 1, q has 2 ledger entries"):
        Ledger("p", [entry(1), entry(2)])
