from collections import Counter

import numpy as np
import pytest

from lotlearn import dynamic
from lotlearn.replication import chiu_chen_2005 as paper
from lotlearn.replication.chiu_chen_2005 import comparisons
from lotlearn.replication.chiu_chen_2005.tables import pooled_as_printed


@pytest.fixture(scope="module")
def rows():
    return paper.ledger().rows()


def test_every_cell_of_the_four_tables_has_an_entry(rows):
    counts = rows["where"].value_counts()
    assert counts["Table 1"] == 21 * 10 + 6 + 1 - 6  # The first setup time is an input.
    assert counts["Table 2"] == counts["Table 3"] == 81 + 2 * (9 + 3)
    assert counts["Table 4"] == 2 * (9 * 6 + 5)


def test_tables_1_and_4_reproduce_and_one_percentage_differs(rows):
    verdicts = rows.groupby("where")["verdict"].value_counts()
    assert verdicts["Table 1"].to_dict() == {"matches": 204, "consistent": 4, "explained": 3}
    assert verdicts["Table 4"].to_dict() == {"matches": 116, "consistent": 2}
    assert rows.query("verdict == 'differs'")["printed"].tolist() == [30.88]


def test_tolerances_are_half_of_the_last_digit(rows):
    tolerances = rows.set_index(["where", "quantity"])["tolerance"]
    assert tolerances["Table 1", "A, run 1 of 1"] == pytest.approx(0.00005)
    assert tolerances["Table 1", "F_3"] == pytest.approx(0.05)
    assert tolerances["Table 1", "q, run 1 of 3"] == 0
    assert tolerances[["Table 2", "Table 3", "Table 4"]].max() == pytest.approx(0.005)


def test_the_pooled_means_spoil_no_entry_that_matches():
    results = paper.experiment()
    pooled = comparisons._means(pooled_as_printed(results.assign(cost=six_digits(results["cost"]))))
    entries = list(comparisons._tables_2_and_3(pooled, pooled))
    assert Counter(entry.verdict for entry in entries) == {"matches": 207, "illegible": 3}


def six_digits(costs):
    return (costs + 1e-7).round(1)


def test_pooling_gives_all_162_printed_cells_and_the_true_means_do_not():
    results, printed = paper.experiment(), paper.printed()
    for measure, tolerance in [("runs", 0.01), ("cost", 0.1)]:
        theirs = paper.by_rates(printed, measure).to_numpy()
        pooled = paper.by_rates(pooled_as_printed(results), measure).to_numpy()
        assert theirs.size == 81
        assert pooled == pytest.approx(theirs, abs=tolerance)
        assert paper.by_rates(results, measure).to_numpy() != pytest.approx(theirs, abs=tolerance)


def test_figure_1_follows_the_run():
    plan = dynamic.solve(paper.EXAMPLE)
    made, delivered = paper.plot_run(plan, 2).lines[:2]
    time, output = made.get_data()
    assert time[np.argmax(output)] == pytest.approx(2.6341 + 0.6121, abs=1e-4)
    assert sorted(set(delivered.get_ydata())) == [0, 11, 16, 19]
    assert np.all(output >= delivered.get_ydata())


def test_the_pictures_hold_the_tables():
    results = paper.experiment()
    ax, table = paper.plot_by_rates(results, "runs"), paper.by_rates(results, "runs").to_numpy()
    assert [float(text.get_text()) for text in ax.texts[:81]] == pytest.approx(table.ravel())
    assert np.allclose(ax.images[0].get_array(), table - np.tile(table[6:], (3, 1)))
    labels = [text.get_text() for text in paper.plot_by_rates(paper.printed(), "runs").texts]
    assert [label[-4:] for label in labels if "mean" in label] == ["3.94", "3.90", "3.90"]
    dots = [line.get_xdata() for line in paper.plot_by_pattern(results, "cost").lines]
    assert np.array_equal(np.transpose(dots), paper.by_pattern(results, "cost"))
