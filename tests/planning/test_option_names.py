"""The planner's messages name arguments in Python, and flags on the command line."""

import pytest

import stcvrp
from stcvrp.schemas.options import command_line
from support import make

INSTANCE = make([(100, 0), (0, 100)], 2)
REPORT = stcvrp.verify({"routes": [[1], [2]]}, INSTANCE)


def square_round(x, y):
    return [[[(x - 9, y - 9), (x + 9, y - 9), (x + 9, y + 9), (x - 9, y + 9), (x - 9, y - 9)]]]


@pytest.mark.parametrize(
    ("call", "in_python", "in_a_command"),
    [
        (lambda: stcvrp.write_timetable(REPORT, "a.csv", start="7h"), '^start: .* "07:30"', "^--start: .* 07:30 or"),
        (lambda: stcvrp.write_timetable(REPORT, "a.csv", trucks=[3]), "^trucks: ", "^--truck: "),
        (lambda: stcvrp.write_timetable(REPORT, "a.gpx"), " as crs, ", r" as --crs EPSG:N, .* or \.pdf, "),
        (lambda: stcvrp.write_timetable(REPORT, "a.txt"), r"call stcvrp\.write_truck_maps", r"to print in \.pdf$"),
        (lambda: stcvrp.save_plot(INSTANCE, "a.svg", "routes"), "^kind='routes' needs", "^--kind routes needs"),
        (lambda: stcvrp.plot_instance(INSTANCE, clearance=1), "^clearance .* argument", "^--clearance .* --obstacles"),
        (lambda: stcvrp.fleet(INSTANCE, []), "^vehicles: ", "^--vehicles: "),
        (lambda: stcvrp.simulate(REPORT, runs=0), "^runs: ", "^--runs: "),
        (lambda: stcvrp.plan(INSTANCE, without=[3]), "^without: ", "^--without: "),
        (lambda: stcvrp.Terrain(INSTANCE, square_round(100, 0)), "drop_blocked=True", "stcvrp plan --drop-blocked"),
        (lambda: stcvrp.Terrain(INSTANCE, square_round(0, 0)), r"stcvrp\.derive\(", "stcvrp-gen derive --depot"),
    ],
)
def test_an_error_names_what_its_reader_would_write(call, in_python, in_a_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(stcvrp.InputError, match=in_python):
        call()
    with command_line(), pytest.raises(stcvrp.InputError, match=in_a_command):
        call()
