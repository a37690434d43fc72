import numpy as np
import pytest

from lotlearn import dynamic
from lotlearn.replication import chiu_chen_2005 as paper
from lotlearn.replication.chiu_chen_2005.tables import pooled_as_printed


@pytest.fixture(scope="module")
def rows():
    return paper.ledger().rows()


def test_every_cell_of_the_four_tables_has_an_entry(rows):
    counts = rows["where"].value_counts()
    assert counts["Table 1"] == 21 * 10 + 6 + 1
    assert counts["Table 2"] == counts["Table 3"] == 81 + 2 * (9 + 3)
    assert counts["Table 4"] == 2 * (9 * 6 + 5)


def test_tables_1_and_4_match_and_nothing_is_left_unexplained(rows):
    assert set(rows[rows["where"].isin(["Table 1", "Table 4"])]["verdict"]) == {"matches"}
    assert "differs" not in set(rows["verdict"])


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
    (image,) = paper.plot_by_rates(results, "runs").images
    assert np.array_equal(image.get_array(), paper.by_rates(results, "runs"))
    dots = [line.get_xdata() for line in paper.plot_by_pattern(results, "cost").lines]
    assert np.array_equal(np.transpose(dots), paper.by_pattern(results, "cost"))
