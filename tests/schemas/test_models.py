import json
from importlib.metadata import version

import jsonschema
import pytest

import stcvrp
from stcvrp import InputError, Instance, Rule, Solution
from stcvrp.schemas import parse_rule
from stcvrp.schemas.json_schema import schema_files
from support import INPUTS, make

DEMO = json.loads((INPUTS / "demo.json").read_text())


@pytest.mark.parametrize(("metres", "seconds"), [(0, 20), (499.999, 20), (500, 10), (1250, 5), (2000, 0), (1e6, 0)])
def test_the_later_gap_holds_at_a_step(metres, seconds):
    assert Rule(parse_rule("0:20,500:20,500:10,2000:0"))(metres) == seconds


def test_the_last_gap_holds_for_ever_and_no_rule_is_no_gap():
    assert Rule([(0, 21)])(1e6) == 21
    assert Rule([(0, 9), (0, 4), (10, 2)]).max_gap == 4
    assert Rule([])(0) == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"separation": [[5, 8]]}, "first breakpoint's distance must be 0"),
        ({"separation": [[0, 8], [9, 4], [8, 0]]}, "distances must never fall"),
        ({"separation": [[0, 8], [9, 9]]}, "gaps must never rise"),
        ({"separation": [[0, 1]] * 1001}, "limit of 1,000"),
        ({"vehicles": 4}, "4 vehicles but only 3 tasks"),
        ({"vehicles": True}, "vehicles: expected a whole number"),
        ({"vehicles": 1001}, "vehicles: it must be less than or equal to 1000"),
        ({"speed": 0}, "speed: it must be greater"),
        ({"speed": "5"}, "speed: expected a number"),
        ({"tasks": [[0, 0], [1, float("nan")]]}, r"tasks\[1\]\[1\]: numbers must be finite"),
        ({"tasks": [[0, 0], [1]]}, r"tasks\[1\]: expected a list of two numbers"),
        ({"tasks": [[0, 0], [1, 2, 3]]}, r"tasks\[1\]: expected a list of two numbers"),
        ({"depot": [1e300, 0]}, r"depot\[0\]"),
        ({"labels": ["a"]}, "1 labels for 3 tasks"),
        ({"version": 3}, '"version" is 3, but 1 or 2 is expected'),
        ({"seperation": []}, 'Did you mean "separation"'),
    ],
)
def test_a_faulty_instance_is_refused_with_its_place_and_cause(change, message):
    with pytest.raises(InputError, match=f"^demo.json: .*{message}"):
        Instance.checked(DEMO | change, "demo.json")


@pytest.mark.parametrize("key", ["start_time", "Start-Times", "startTimes", "starts", "times"])
def test_a_near_miss_of_start_times_is_never_ignored(key):
    with pytest.raises(InputError, match='Did you mean "start_times"'):
        Solution.checked({"routes": [[1]], key: [[0]]}, "file")


def test_other_keys_are_kept_and_one_author_is_enough():
    solution = Solution.checked({"routes": [[1.0]], "comment": "mine", "author": "A"}, "file")
    assert (solution.routes, solution.model_extra, solution.authors) == ([[1]], {"comment": "mine"}, ["A"])


def test_start_times_may_or_may_not_cover_the_depots():
    solution = Solution(routes=[[0, 1, 3, 0], [0, 2]], start_times=[[0, 10, 30, 56], [15]])
    assert solution.task_start_times() == [[10, 30], [15]]
    with pytest.raises(InputError, match=r"start_times\[0\]: 1 times for a route of 2"):
        Solution.checked({"routes": [[1, 3]], "start_times": [[10]]}, "file")


def test_the_hash_is_of_the_problem_alone():
    same = make([(30.0, 40), (-30, 40), (-0.0, 90)], name="other", labels=list("abc"), source={"a": 1})
    assert same.sha256() == Instance(**DEMO).sha256()
    assert same.sha256() != Instance(**DEMO | {"speed": 5.000001}).sha256()


def test_the_schema_files_are_current_and_accept_real_files():
    # pydantic before 2.10 words a constant differently.
    for path, text in schema_files().items() if tuple(map(int, version("pydantic").split(".")[:2])) >= (2, 10) else ():
        assert path.read_text() == text, "run: python -m stcvrp.schemas.json_schema"
    instance, solution = (json.loads(text) for text in schema_files().values())
    jsonschema.validate(json.loads(stcvrp.released()[7].path.read_text()), instance)
    jsonschema.validate(json.loads((INPUTS / "too_close.json").read_text()), solution)
    for fault in ({"vehicles": 0}, {"tasks": [[1]]}, {"speed": -1}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(DEMO | fault, instance)
