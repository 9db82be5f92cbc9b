"""Names for the released instances without their rule, so that a solution to one of those verifies by itself."""

from stcvrp.data.manifest import SOLVED, Release, on_board, release_named

NO_RULE = "no_rule"


def tasks_and_fleet(name: str) -> str:
    """The part of a released name that stands for the tasks and the fleet. A last part describes the rule, if any."""
    return name if name.startswith(SOLVED) else name.rpartition("_")[0]


def rule_free_name(name: str) -> str:
    """What the released instance `name` is called without its rule, such as G50_5k_no_rule for G50_5k_150d."""
    return f"{tasks_and_fleet(name)}_{NO_RULE}"


def release_with_rule(name: str) -> Release | None:
    """A released instance whose `rule_free_name` this is, in any letter case, or None."""
    name = name.strip().lower()
    if not name.endswith(f"_{NO_RULE}"):
        return None
    same_stem = release_named(name.removesuffix(f"_{NO_RULE}"))  # which finds the solved suite's
    releases = [same_stem] if same_stem else on_board()
    return next((release for release in releases if rule_free_name(release.name).lower() == name), None)
