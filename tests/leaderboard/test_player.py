"""The player on an instance's page, in a browser."""

import re
import shutil

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

import stcvrp
from stcvrp.data.manifest import release_named
from stcvrp.leaderboard.add import add
from stcvrp.leaderboard.board import read_row
from stcvrp.leaderboard.site import pages
from stcvrp.leaderboard.site.about import about
from stcvrp.leaderboard.standings import INSTALLED
from stcvrp.readers.roads.sketch import RoadSketch

SMALL, CROWDED, LONG, STREETS = "G25_5k_150d", "G650_48k_ramp", "G575_8k_500d", "Krems41_6k_long"
#: Worked by hand. The depot is at (0, -1), task 1 at (0, 0) and task 4 at (0, 1), and the trucks drive at 1 m/s.
#: Truck 1 starts task 1 at 1 s. Truck 2 reaches task 4 at 2 s, and must keep a gap of 6 × (1 − 1/30) = 5.8 s, so it
#: starts at 6.8 s. Truck 1 ends its sweep at 9 s and reaches task 2, at (1, 0), at 10 s. That is √2 m from task 4, so
#: the gap is 5.717 s, and it starts at 12.517 s.
BY_HAND, ROWS = "G6_2k_30d", [[1, 2, 3], [4, 5, 6]]
#: Has the browser record what is drawn on each canvas: the texts, and the radii of the circles.
SPY = """for (const method of ["fillText", "arc"]) {
  const original = CanvasRenderingContext2D.prototype[method];
  CanvasRenderingContext2D.prototype[method] = function (...values) {
    (window.drawn ??= []).push({ canvas: this.canvas.id, method, values });
    original.apply(this, values);
  };
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The pages of a few records, and of the solution worked by hand."""
    folder = tmp_path_factory.mktemp("player")
    shutil.copytree(pages.HERE / "static", folder, dirs_exist_ok=True)
    stcvrp.write_solution(stcvrp.Solution(instance=BY_HAND, routes=ROWS), folder / "s.json")
    add(folder / "s.json", folder / "root", authors=["A"], method="m")
    templates = pages.load_templates(about())
    for name in (BY_HAND, SMALL, CROWDED, LONG, STREETS):
        row = read_row(folder / "root" if name == BY_HAND else INSTALLED, stcvrp.load(name))
        (folder / f"{name}.html").write_text(pages.instance_page(templates, release_named(name), row), "utf-8")
    return folder


@pytest.fixture
def show(site, page):
    return lambda name: page.goto((site / f"{name}.html").as_uri())


def record(name):
    return stcvrp.verify(stcvrp.best_solution(name))


def press(page, button):
    page.get_by_role("button", name=button, exact=True).click()


def seek(page, seconds):
    page.locator("#time").fill(str(round(seconds * 1000)))


def clock(page):
    return float(page.locator("#clock").inner_text().split()[0])


def window(page):
    """The first and last second that the timeline says it shows."""
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,.]*", page.locator("#window").inner_text())]


def drawn(page, canvas, method):
    return [call["values"] for call in page.evaluate("drawn") if (call["canvas"], call["method"]) == (canvas, method)]


def test_play_moves_the_trucks_and_stops_with_all_home(show, page):
    page.clock.install()
    show(SMALL)
    picture = "map.toDataURL()"
    before = page.evaluate(picture)
    page.get_by_label("Speed").select_option("1000")
    press(page, "Play")
    page.clock.run_for(500)
    expect(page.locator("#clock")).to_contain_text("0 moving, 5 home")
    expect(page.locator("#play")).to_have_text("Play")
    assert page.evaluate(picture) != before


def test_trucks_keep_to_the_roads_and_to_their_speed(show, page):
    show(STREETS)
    each_second = (
        """trucks.map((truck) => Array.from({ length: truck.home / 1000 }, (_, s) => stateOf(truck, 1000 * s).at))"""
    )
    roads = shapely.MultiLineString(RoadSketch.of(stcvrp.load(STREETS)).lines)
    for positions in map(np.array, page.evaluate(each_second)):
        assert shapely.distance(roads, shapely.points(positions)).max() < 1.5
        assert np.hypot(*np.diff(positions, axis=0).T).max() == pytest.approx(5, abs=0.5)
    expect(page.locator("#map-credit")).to_be_visible()


def test_the_story_says_who_waits_for_whom_in_a_case_worked_by_hand(show, page):
    show(BY_HAND)
    seek(page, 3)
    expect(page.locator("#story li")).to_have_text(
        [
            "Truck 2 waits for truck 1. It starts task 4 at 6.800 s, 5.800 s after truck 1 starts task 1 at 1.000 s, "
            "1 m away.",
            "Truck 1 sweeps task 1 from 1.000 s to 9.000 s.",
        ]
    )
    seek(page, 11)
    expect(page.locator("#story .wait")).to_have_text(
        "Truck 1 waits for truck 2. It starts task 2 at 12.517 s, 5.717 s after truck 2 starts task 4 at 6.800 s, "
        "1.4 m away."
    )


def test_the_trucks_are_numbered_and_an_arrow_leads_from_the_start_that_holds_one_up(show, page):
    page.add_init_script(SPY)
    show(BY_HAND)
    page.evaluate("window.arrows = []; arrow = (pen, from, to) => arrows.push([...from, ...to]); drawn.length = 0")
    seek(page, 3)
    task_1, task_4 = page.evaluate("[toScreen(0, 0), toScreen(0, 1)]")
    numbers = {text: [x, y] for text, x, y in drawn(page, "map", "fillText")}
    assert numbers == {1: pytest.approx(task_1, abs=1), 2: pytest.approx(task_4, abs=1)}
    on_map, (x, y, end_x, end_y) = page.evaluate("arrows")
    assert on_map == pytest.approx(task_1 + task_4)
    assert page.evaluate(f"[timeAt({x}), timeAt({end_x})]") == pytest.approx([1000, 6800])
    assert 0 < y < page.evaluate("rowHeight()") < end_y < 2 * page.evaluate("rowHeight()")


def test_the_waiting_trucks_are_the_checkers(show, page):
    vehicles = record(CROWDED).vehicles
    waits = [(a, s, v.vehicle) for v in vehicles for a, s in zip(v.arrivals, v.start_times, strict=True)]
    show(CROWDED)
    for arrival, start, _ in sorted(waits, key=lambda wait: wait[0] - wait[1])[:5]:
        now = round((arrival + start) / 2, 3)
        seek(page, now)
        waiting = {f"Truck {vehicle}" for a, s, vehicle in waits if round(a, 3) <= now < round(s, 3)}
        assert set(page.locator("#story .wait b").all_inner_texts()) == waiting
        expect(page.locator("#clock")).to_contain_text(f", {len(waiting)} waiting")


def test_buttons_and_keys_step_by_one_event(show, page):
    def after(key):
        page.keyboard.press(key)
        return clock(page)

    show(BY_HAND)
    assert [after("ArrowRight") for _ in range(6)] == [1, 2, 6.8, 9, 10, 12.517]
    assert [after("ArrowLeft") for _ in range(7)] == [10, 9, 6.8, 2, 1, 0, 0]
    seek(page, 5)
    press(page, "Next event")
    expect(page.locator("#story .event")).to_have_text("Truck 2 sweeps task 4 from 6.800 s to 14.800 s.")
    press(page, "Previous event")
    assert clock(page) == 2
    page.get_by_label("Truck to follow").select_option("2")
    page.locator("#map").click()
    assert [after("ArrowRight") for _ in range(3)] == [6.8, 14.8, 15.8]
    assert [after("End"), after("ArrowRight"), after("Home")] == [
        round(stcvrp.verify(ROWS, BY_HAND).makespan, 3)
    ] * 2 + [0]


@pytest.mark.parametrize("name", [BY_HAND, SMALL, CROWDED, LONG])
def test_dragging_to_the_end_brings_every_truck_home(show, page, name):
    report = stcvrp.verify(ROWS, name) if name == BY_HAND else record(name)
    show(name)
    page.locator("#time").hover()
    page.mouse.down()
    page.mouse.move(374, 300)
    end = f"{report.makespan:.3f}"
    expect(page.locator("#clock")).to_have_text(
        f"{end} of {end} s: 0 sweeping, 0 waiting, 0 moving, {len(report.vehicles)} home"
    )


def test_the_timeline_zooms_about_the_clock_and_follows_it(show, page):
    makespan = record(LONG).makespan
    show(LONG)
    assert window(page)[1] < makespan / 2
    press(page, "Show the whole run")
    expect(page.locator("#window")).to_have_text("The whole run")
    seek(page, makespan / 2)
    press(page, "Zoom in on the timeline")
    assert window(page) == pytest.approx([makespan / 4, makespan * 3 / 4], abs=1)
    page.keyboard.press("+")
    assert window(page) == pytest.approx([makespan * 3 / 8, makespan * 5 / 8], abs=1)
    page.keyboard.press("End")
    assert window(page) == pytest.approx([makespan * 3 / 4, makespan], abs=1)
    page.keyboard.press("-")
    assert window(page) == pytest.approx([makespan / 2, makespan], abs=1)


def test_a_click_on_the_timeline_sets_the_time_and_a_drag_does_not(show, page):
    show(LONG)
    page.locator("#timeline").click()
    (first, last), clicked, box = window(page), clock(page), page.locator("#timeline").bounding_box()
    assert clicked == pytest.approx((first + last) / 2, rel=0.1)
    page.mouse.down()
    page.mouse.move(box["x"] + 30, box["y"] + 30)
    page.mouse.up()
    assert window(page)[0] == pytest.approx(clicked, rel=0.1)
    assert clock(page) == clicked


def test_going_back_keeps_the_time_and_the_views(show, page):
    def settings():
        texts = [page.locator(part).inner_text() for part in ("#clock", "#window", "#scale", "#story")]
        return texts, [page.locator(part).input_value() for part in ("#time", "#speed", "#follow")]

    show(LONG)
    seek(page, 700)
    page.get_by_label("Speed").select_option("1")
    page.get_by_label("Truck to follow").select_option("3")
    press(page, "Zoom in on the timeline")
    press(page, "Zoom in on the map")
    left = settings()
    show(SMALL)
    assert clock(page) == 0
    page.go_back()
    assert (clock(page), settings()) == (700, left)


def test_the_player_works_where_storage_is_forbidden(show, page):
    page.add_init_script("Object.defineProperty(window, 'sessionStorage', {get() { throw new Error('forbidden'); }})")
    show(BY_HAND)
    press(page, "Next event")
    assert clock(page) == 1


@pytest.mark.parametrize("name", [BY_HAND, CROWDED])
def test_map_and_timeline_fit_on_one_screen(show, page, name):
    show(name)
    for width, height in ((375, 600), (667, 375), (768, 1024), (900, 700), (1366, 650)):
        page.set_viewport_size({"width": width, "height": height})
        boxes = [page.locator(part).bounding_box() for part in ("#play", "#map", "#timeline", "#story")]
        assert max(box["y"] + box["height"] for box in boxes) - boxes[0]["y"] <= height
        assert max(box["x"] + box["width"] for box in boxes) <= width
        assert min(boxes[1]["height"], boxes[1]["width"]) >= 180
        assert min(box["height"] for box in boxes[2:]) >= 50


def test_zooming_shortens_what_the_scale_bar_stands_for(show, page):
    def pixels_a_metre():
        length, unit = page.locator("#scale").inner_text().split()
        return page.locator("#scale").bounding_box()["width"] / float(length) / {"m": 1, "km": 1000}[unit]

    show(SMALL)
    instance, box = stcvrp.load(SMALL), page.locator("#map").bounding_box()
    wide, high = (max(axis) - min(axis) for axis in zip(*instance.points(), strict=True))
    whole = pixels_a_metre()
    assert whole == pytest.approx(min((box["width"] - 44) / wide, (box["height"] - 44) / high), rel=0.03)
    press(page, "Zoom in on the map")
    assert pixels_a_metre() > 1.4 * whole
    press(page, "Show the whole map")
    assert pixels_a_metre() == pytest.approx(whole)


def test_a_sweeping_truck_has_a_circle_of_the_rules_reach(show, page):
    page.add_init_script(SPY)
    show(SMALL)
    seek(page, min(v.start_times[0] for v in record(SMALL).vehicles) + 0.1)
    assert max(values[2] for values in drawn(page, "map", "arc")) / page.evaluate("view.scale") == pytest.approx(150)


@pytest.mark.parametrize("width", [1, 78])
def test_the_player_survives_a_window_with_no_room_for_it(show, page, width):
    page.set_viewport_size({"width": width, "height": 700})
    show(SMALL)
    page.set_viewport_size({"width": 375, "height": 700})
    expect(page.locator("#scale")).to_have_text(re.compile(r"^\d+ m$"))
    assert page.evaluate("[...view.middle, shown.from, shown.span].every(Number.isFinite)")
