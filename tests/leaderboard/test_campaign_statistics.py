"""A report's statistics, against figures that are worked out by hand."""

from itertools import product

import pytest
from matplotlib.figure import Figure

from stcvrp.leaderboard.campaigns.results import FinishedRun
from stcvrp.leaderboard.campaigns.statistics import by_instance, comparisons, primal_integral, summaries, yardstick
from stcvrp.leaderboard.campaigns.suite_results import by_suite
from stcvrp.plots.profiles import plot_profiles


def run(solver, instance, makespan, seed=0, **changes):
    """A run with a limit of 10 s that finds its makespan after 1 s, or fails if that is None."""
    history = ((1.0, makespan),) if makespan else ()
    found = FinishedRun(solver, instance, seed, False, 10.0, "ok", 2.0, "", None, makespan, 0.0, history)
    return found._replace(**{"in_budget": makespan} | changes)


def runs_of(**makespans):
    """A run for each solver on the instances "0", "1" and so on."""
    return [run(solver, str(i), value) for solver, values in makespans.items() for i, value in enumerate(values)]


def suite_of(finished, best_known=None):
    runs = by_instance(finished)
    sticks = {name: yardstick(solvers, best_known) for name, solvers in runs.items()}
    (suite,) = by_suite(runs, sticks, dict.fromkeys(runs), sorted({run.solver for run in finished}))
    return suite


def close(steps):
    return [pytest.approx(step) for step in steps]


def test_the_primal_integral():
    # 2 s with nothing, 3 s at a gap of a half, and 5 s at the reference.
    assert primal_integral([(2, 200), (5, 100)], 100, 10) == pytest.approx((2 + 1.5) / 10)
    assert primal_integral([], 100, 10) == 1


def test_a_summary():
    (row,) = summaries([run("a", "i", 100.0), run("a", "i", 104.0, 1), run("a", "i", None, 2)], {"i": 80.0})
    assert row[2:10] == pytest.approx((3, 1, 100, 104, 102, 8**0.5, 2, 0))
    assert row.gap == pytest.approx(0.25)


def test_six_wins_of_six_have_the_exact_p_value():
    (test,) = comparisons(runs_of(a=[100] * 6, b=range(101, 107)))
    assert (test.pairs, test.first_better, test.p_value, test.rank_biserial) == (6, 6, pytest.approx(2 / 2**6), 1)


def test_the_effect_sizes():
    # The leads are 1%, -2%, 3%, 4% and a tie. Of the 10 rank points, the wins hold 8 and the loss 2.
    (test,) = comparisons(runs_of(a=[99, 100, 97, 96, 100], b=[100, 98, 100, 100, 100.0005]))
    assert test[2:5] == (5, 3, 1)
    # Of the 16 ways to sign four ranks, 3 give the losses at most 2 points.
    assert (test.p_value, test.rank_biserial, test.median_lead) == pytest.approx((2 * 3 / 16, 0.6, 0.01))
    assert comparisons(runs_of(a=[5, None], b=[5, None]))[0][2:] == (2, 0, 0, 1, 1, None, 0)


def test_a_failure_is_the_widest_loss_but_no_measured_lead():
    (test,) = comparisons(runs_of(a=[50, 90, None], b=[100, 100, 100]))
    assert (test.pairs, test.rank_biserial, test.median_lead) == pytest.approx((3, (1 + 2 - 3) / 6, 0.1))
    assert comparisons(runs_of(a=[90, None], b=[100, 100]))[0].median_lead is None


def test_a_performance_profile():
    suite = suite_of(runs_of(a=[100, 220, 300, None, None], b=[150, 200, 300, 50, None]))
    assert suite.profile("a") == close([(1, 0.4), (1.1, 0.6)])
    assert suite.profile("b") == close([(1, 0.6), (1.5, 0.8)])
    assert [(row.solver, row.wins) for row in suite.placings()] == [("b", 3), ("a", 2)]
    ax = plot_profiles({solver: suite.profile(solver) for solver in "ab"}, Figure().subplots())
    a, a_marks, b, b_marks = ax.lines
    assert b.get_xydata().tolist() == close([(1, 0.6), (1.5, 0.8), (ax.get_xlim()[1], 0.8)])
    assert a_marks.get_ydata().tolist() == [0.4 if tau < 1.1 else 0.6 for tau in a_marks.get_xdata()]
    assert a.get_linestyle() != b.get_linestyle() and a_marks.get_marker() != b_marks.get_marker()


def test_a_suites_convergence_keeps_to_the_budget():
    improves_late = run("a", "0", 100, history=((2, 200), (5, 125), (14, 100)), in_budget=125)
    longer_limit = run("a", "1", 100, history=((6, 100),), time_limit=60)
    suite = suite_of([improves_late, longer_limit])
    assert suite.convergence("a") == close([(0, 1), (0.1, 0.5), (0.2, 0.25), (0.5, 0.1)])
    (row,) = suite.placings()
    area = 0.1 * 1 + 0.1 * 0.5 + 0.3 * 0.25 + 0.5 * 0.1
    assert (row.mean_gap, row.final_primal_gap, row.primal_integral) == pytest.approx((0.125, 0.1, area))


def test_the_two_ranks_can_differ():
    finished = [run("slow", "0", 100, history=((9, 100),)), run("quick", "0", 110), run("twin", "0", 110)]
    ranks = {row.solver: (row.rank_by_gap, row.rank_by_integral) for row in suite_of(finished).placings()}
    assert ranks == {"slow": (1, 3), "quick": (2, 1), "twin": (2, 1)}


@pytest.mark.parametrize(
    "fault", [{"makespan": None, "in_budget": None, "history": ()}, {"in_budget": None}, {"over_one_core": True}]
)
def test_losing_any_runs_improves_no_figure(fault):
    rival = [run("b", name, value, seed) for name, value in (("easy", 105), ("hard", 150)) for seed in (0, 1)]
    own = [run("a", "easy", 100), run("a", "easy", 120, 1), run("a", "hard", 140), run("a", "hard", 900, 1)]

    def figures(lost):
        """The figures of solver a, each the higher the worse."""
        finished = [found._replace(**fault) if gone else found for found, gone in zip(own, lost, strict=True)] + rival
        suite, (test,) = suite_of(finished, 100), comparisons(finished)
        (row,) = (row for row in suite.placings() if row.solver == "a")
        assert (row.not_counted, row.mean_gap is None) == (sum(lost), any(lost))
        within = [max(share for tau, share in suite.profile("a") if tau <= most) for most in (1, 1.1, 2, 10)]
        ranking = row.final_primal_gap, row.primal_integral, row.rank_by_gap, row.rank_by_integral, -row.wins
        return *ranking, -test.rank_biserial, test.second_better, *(-share for share in within)

    honest = figures([False] * 4)
    for lost in product([False, True], repeat=4):
        assert all(after >= before for after, before in zip(figures(lost), honest, strict=True)), lost


def test_solvers_are_ranked_on_the_instances_that_all_have_run():
    suite = suite_of(runs_of(a=[110], b=[105, 900]), best_known=100)
    assert [(row.solver, row.instances, row.mean_gap) for row in suite.placings()] == [
        ("b", 1, pytest.approx(0.05)),
        ("a", 1, pytest.approx(0.1)),
    ]
