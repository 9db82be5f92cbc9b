import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import stcvrp
from stcvrp.plots.colours import vehicle_colour
from stcvrp.plots.style import VIOLATION, WAIT
from support import INPUTS, make, random_routes


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_formats(cli, tmp_path, suffix, mark):
    assert cli("stcvrp", "plot", INPUTS / "routes_only.json", "-o", tmp_path / f"a.{suffix}").code == 0
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(mark)


def test_a_violation_is_red_and_under_the_curve():
    ax = stcvrp.plot_separation(stcvrp.verify(INPUTS / "too_close.json"), Figure().subplots())
    (red,) = (line for line in ax.lines if line.get_color() == VIOLATION)
    assert red.get_xydata().tolist() == [pytest.approx([60, 4.79])]


def test_the_timeline_shows_a_wait_where_it_is():
    ax = stcvrp.plot_timeline(stcvrp.verify(INPUTS / "routes_only.json"), Figure().subplots())
    (wait,) = (path for bars in ax.collections if to_hex(bars.get_facecolor()[0]) == WAIT for path in bars.get_paths())
    assert (wait.vertices[:, 0].min(), wait.vertices[:, 0].max()) == pytest.approx((10, 14.8))


def test_forty_vehicles_have_forty_colours():
    assert len({vehicle_colour(k) for k in range(40)}) == 40


@pytest.mark.parametrize("routes", [[[1, 2], [9]], [[1, 2], []], [[1], [2]]])
def test_broken_and_degenerate_solutions_can_be_drawn(tmp_path, routes):
    instance = make([(0, 0), (0, 0)], separation=[], service_time=0, name="$\\frac{ <b>炮")
    stcvrp.save_plot(stcvrp.verify({"routes": routes}, instance), tmp_path / "a.svg")
    assert "<b>" not in (tmp_path / "a.svg").read_text()


def test_long_routes_are_drawn_as_shares():
    instance = stcvrp.generate("grid", tasks=700, vehicles=2, max_distance=500)
    report = stcvrp.verify({"routes": random_routes(instance, 0)}, instance)
    assert "shares" in stcvrp.plot_timeline(report, Figure().subplots()).get_title()
