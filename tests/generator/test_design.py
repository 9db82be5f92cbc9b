from collections import Counter

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import stcvrp
from stcvrp import InputError, derive, generate
from stcvrp.generator import design
from stcvrp.generator.recipes import Recipe, read_recipes, write_recipes
from stcvrp.generator.scaling import scaled
from support import SAVINGS, make

BOX = [(0, 0), (300, 400)]  # its diagonal is 500 m


@pytest.mark.parametrize(
    ("rule", "scale", "expected"),
    [
        ([(0, 8), (100, 0)], 0.5, "0:8,50:0"),
        ([(0, 8), (100, 0)], 5, "0:8,500:0"),
        ([(0, 8), (100, 0)], 7.5, "0:12,500:0"),
        ([(0, 8), (50, 8), (50, 4), (100, 4), (100, 0)], 10, "0:16,250:16,250:8,500:8,500:0"),
        ([(0, 8), (1000, 0)], 1, "0:8,1000:0"),
        ([(0, 8), (1000, 0)], 2, "0:16,1000:0"),
        ([(0, 6)], 0.5, "0:3"),
        ([(0, 6), (70, 6)], 3, "0:18,70:18"),
    ],
)
def test_a_scale_widens_a_rule_until_it_spans_the_tasks_and_then_lengthens_it(rule, scale, expected):
    assert str(scaled(make(BOX, separation=rule), scale).rule()) == expected


def test_the_recipe_records_the_scale_and_the_name_follows_it():
    instance = generate("grid", tasks=100, vehicles=4, max_distance=100, rule_scale=2.5)
    assert instance.name == "G100_4k_250d"
    assert (instance.source["unscaled_rule"], instance.source["rule_scale"]) == ("0:8,100:0", 2.5)
    assert "rule_scale" not in derive(instance, rule="none").source
    assert derive(instance, rule_scale=0.4).name == "G100_4k_100d"


@pytest.mark.parametrize(("rule", "scale"), [("none", 2), ("0:8", 0), ("0:8", float("nan")), ("0:8", 1e9)])
def test_what_cannot_be_scaled_is_refused(rule, scale):
    with pytest.raises(InputError, match=r"no rule to scale|^rule_scale: "):
        generate("grid", tasks=4, vehicles=2, rule=rule, rule_scale=scale)


@pytest.mark.parametrize(("place", "depot"), [("corner", (0, 0)), ("Center", (60, 40)), ("outside", (60, -60))])
def test_a_depot_by_its_place(place, depot):
    assert generate("grid", tasks=11, vehicles=2, max_distance=100, noise=0, depot=place).depot == depot


@pytest.mark.parametrize(("tasks", "count"), [(1, 1), (5, 5), (12, 3), (200, 8), (500, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_patches_are_whole_and_apart(tasks, count, seed):
    instance = generate("patches", tasks=tasks, patches=count, seed=seed, noise=0, vehicles=1, max_distance=100)
    xy = np.array(instance.tasks)
    metres = np.linalg.norm(xy[:, None] - xy, axis=2)
    assert len(xy) == tasks
    assert [connected_components(metres < limit)[0] for limit in (39, 41, 119)] == [tasks, count, count]


def test_sizes_rise_evenly_on_a_log_scale():
    assert design.sizes(4, 10, 10_000) == [10, 100, 1_000, 10_000]
    assert design.sizes(1, 20, 30) == [20]


@pytest.mark.parametrize("seed", [0, 7])
def test_the_levels_are_crossed_and_spread_over_the_sizes(seed):
    levels = [design.levels(seed, number) for number in range(1, 181)]
    assert Counter(Counter(own[:3] for own in levels).values()) == {3: 60}
    assert all(len({own[3:] for own in levels[i : i + 9]}) == 9 for i in range(0, 180, 9))
    assert all(len({own.layout for own in levels[i : i + 5]}) == 5 for i in range(0, 180, 5))


def test_every_attempt_keeps_its_layout_and_its_band_and_has_other_points():
    draws = [design.draw(5, 3, 50, attempt) for attempt in range(1, 20)]
    assert len({(own.levels.layout, own.levels.cost) for own in draws}) == 1
    assert len({own.levels for own in draws[:3]}) == 1
    assert len({own.levels.rule for own in draws[:8]}) == 1 < len({own.levels.rule for own in draws})
    assert len({tuple(own.instance.tasks) for own in draws}) == len(draws)


@pytest.mark.parametrize("name", [release.name for release in stcvrp.released("coupled")[:5]])
def test_a_designed_instances_source_is_an_ordinary_recipe(name):
    instance = stcvrp.load(name)
    source = dict(instance.source)
    recipe, rule = source.pop("recipe"), source.pop("unscaled_rule")
    options = {key: value for key, value in source.items() if key not in ("design", "scale", "hole_radius")}
    again = generate(recipe, tasks=instance.num_tasks, vehicles=instance.vehicles, rule=rule, **options)
    assert again.sha256() == instance.sha256()


@pytest.mark.parametrize("saving", SAVINGS)
def test_recipes_as_people_save_them(tmp_path, saving):
    recipes, path = [Recipe(3, 1, 20, 2, 1.25), Recipe(3, 2, 40, 1, 0.5)], tmp_path / "recipes.csv"
    write_recipes(recipes, path)
    path.write_bytes(SAVINGS[saving](path.read_text()))
    assert read_recipes(path) == recipes


def test_recipes_as_a_spreadsheet_saves_them(tmp_path):
    (tmp_path / "r.csv").write_text('Note;Rule_Scale;seed;number;tasks;attempt;\n"a, b";1.25;3;1;20;2;\n;;;;;;\n')
    assert read_recipes(tmp_path / "r.csv") == [Recipe(3, 1, 20, 2, 1.25)]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("", "no recipe under the header"),
        ("3,1,20,2,1,25", "line 2: expected 5 cells"),
        ("3,1,20,2", "line 2, column rule_scale: '' is not a finite number"),
        ("3,1,twenty,2,1", "line 2, column tasks: 'twenty' is not a finite number"),
        ("3,1,20.5,2,1", "line 2: tasks: expected a whole number"),
        ("3,0,20,2,1", "line 2: number: expected 1 to"),
        ("3,1,20,2,nan", "line 2, column rule_scale: 'nan' is not a finite number"),
    ],
)
def test_a_bad_recipe_is_named(cli, tmp_path, row, words):
    (tmp_path / "r.csv").write_text(f"{','.join(Recipe._fields)}\n{row}\n")
    code, _, err = cli("stcvrp-gen", "design", "--recipes", tmp_path / "r.csv", "-o", tmp_path / "out")
    assert (code, words in err, (tmp_path / "out").exists()) == (2, True, False)


@pytest.mark.parametrize(
    "text",
    [
        "seed;number;tasks;attempt;rule_scale\n4000000000;2;15;1;1,25\n",
        'My draw\n\nSeed,Number,Tasks,Attempt,Rule scale,Note\n4000000000,2,15,1,"1,25",\n,,,,,\n',
        "rule_scale\tseed\tnumber\ttasks\tattempt\n1.25\t4000000000\t2.00\t15\t1\n",
    ],
)
def test_recipes_are_read_as_a_spreadsheet_saves_them(tmp_path, text):
    (tmp_path / "r.csv").write_text(text)
    assert repr(read_recipes(tmp_path / "r.csv")) == repr([Recipe(4_000_000_000, 2, 15, 1, 1.25)])
