"""Every name, argument and flag of every release is still offered. tests/surface.py says how to pin a release."""

import json
from pathlib import Path

import pytest

from surface import surface

RELEASES = {path.parent.name: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*/surface.json")}


def pinned(part):
    return [(release, name) for release in sorted(RELEASES) for name in RELEASES[release][part]]


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.mark.parametrize(("release", "name"), pinned("calls"))
def test_every_argument_and_flag_is_taken_as_it_was(today, release, name):
    then, now = RELEASES[release]["calls"][name], today["calls"][name]
    for argument, (position, default) in then.items():
        assert position in (None, now[argument][0]), argument
        # None may stand in for a default, so that a function can tell that it was not given.
        assert default == "required" or now[argument][1] in (default, "None", "a function"), argument
    assert [new for new in now.keys() - then.keys() if now[new][1] == "required"] == []


@pytest.mark.parametrize(("release", "name"), pinned("attributes"))
def test_every_class_keeps_its_attributes(today, release, name):
    assert set(RELEASES[release]["attributes"][name]) <= set(today["attributes"][name])
