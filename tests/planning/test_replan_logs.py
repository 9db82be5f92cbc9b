"""What a replan makes of a log's skipped points, blocked points and task numbers."""

import pytest

import stcvrp
from support import make

pytest.importorskip("shapely")

#: Task k is named Pk, and lies at x = 100 k.
SURVEY = make([(100 * k, 0) for k in range(1, 7)], 2, labels=[f"P{k}" for k in range(1, 7)])
#: A pond round P2, whose nearest edge is 10 m south of it, and a clearance of 5 m.
POND = stcvrp.Conditions(obstacles=[[[(170, -10), (230, -10), (230, 40), (170, 40)]]], clearance=5)


@pytest.fixture
def replan(tmp_path):
    def run(log, notes=None, **options):
        (tmp_path / "log.csv").write_text(log)
        notify = (notes if notes is not None else []).append
        return stcvrp.plan(
            SURVEY, POND, done=tmp_path / "log.csv", drop_blocked=True, iterations=5, notify=notify, **options
        )

    return run


@pytest.fixture(scope="module")
def first():
    return stcvrp.plan(SURVEY, POND, drop_blocked=True, iterations=5, notify=lambda note: None)


def finished(plan):
    return [[plan.instance.labels[task - 1] for task in truck.done] for truck in plan.forecast.trucks]


def test_a_truck_that_shot_a_blocked_point_starts_from_the_nearest_open_ground(replan, first, tmp_path):
    notes = []
    plan = replan("point,truck\nP1,1\nP2,1\n", notes, initial=first)
    assert finished(plan) == [["P1", "P2"], []]
    assert plan.instance.tasks[1] == pytest.approx((200, -15), abs=0.5)
    assert notes[-1].endswith("moved to the nearest open ground: P2 by 15 m.")
    stcvrp.write_plan(plan, tmp_path / "replan.json")
    again = replan("point,truck\nP1,1\nP2,1\nP3,1\n", initial=tmp_path / "replan.json")
    assert (finished(again)[0], again.forecast.points) == (["P1", "P2", "P3"], 3)


def test_skipped_points_are_planned_again_unless_they_are_dropped(replan, first):
    log, notes = "point,truck,status\nP1,1,skipped\nP3,1,done\nP4,,skipped\nP1,2,done\n", []
    assert replan(log, notes).forecast.points == 3
    assert "includes 1 skipped point (P4) again. To leave out skipped points, give drop_skipped=True." in notes[-2]
    plan = replan(log, drop_skipped=True, initial=first)
    assert (finished(plan), plan.instance.labels) == ([["P3"], ["P1"]], ["P1", "P3", "P5", "P6"])


def test_task_numbers_after_points_were_dropped(replan, first):
    log = "vehicle,task\n1,1\n1,3\n"
    assert finished(replan(log, initial=first))[0] == ["P1", "P4"]
    assert finished(replan(log, initial=first, point_column="task"))[0] == ["P1", "P3"]
    assert finished(replan("vehicle,task,x,y\n1,3,400,0\n"))[0] == ["P4"]
    with pytest.raises(stcvrp.InputError, match=r"line 3: task 3 is 'P3' in the survey, but 'P4' once.*point_column"):
        replan(log)


def test_an_option_for_a_log_needs_one():
    with pytest.raises(stcvrp.InputError, match="tick_column is for a log, so give one as done"):
        stcvrp.plan(SURVEY, done=[[1], []], tick_column="x")


def test_the_command_takes_every_option(cli, tmp_path):
    stcvrp.write_instance(SURVEY, tmp_path / "survey.json")
    (tmp_path / "log.csv").write_text("a,b,c,d\nP1,22,2/1/27 7:30,ok\nP3,22,1/2/27 7:30,ok\nP4,21,,skipped\n")
    flags = "--point-column a --truck-column b --time-column c --tick-column d --truck-names 21,22 --drop-skipped"
    files = [tmp_path / "survey.json", "--done", tmp_path / "log.csv", "-o", tmp_path / "plan.json"]
    run = cli("stcvrp", "plan", *files, *flags.split(), "--date-order", "mdy", "--order-by", "times", "--iterations", 5)
    assert "Truck 2 has finished 2 points, and stands at P1 (line 2)." in run.err
    assert "The plan leaves out 1 skipped point (P4)." in run.err


@pytest.mark.parametrize("name", ["truck3_no_times.xlsx", "truck3_sheet_untouched.xlsx"])
def test_our_workbook_filled_in_for_five_trucks_of_six(shared, name):
    example = shared / "inputs" / "example"
    log = stcvrp.read_log(example / name, example / "survey.json", lambda note: None)
    assert list(map(len, log.routes)) == [10, 10, 0, 10, 10, 10]
