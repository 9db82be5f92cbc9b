"""Keeps a solution that the exact search has found on the way to a bound, if it beats the record."""

from pathlib import Path

from stcvrp.leaderboard.standings import beats
from stcvrp.schemas import Solution, write_solution


def keep_if_record(solution: Solution | None, name: str, record: float | None, folder: Path) -> str | None:
    """Writes the solution of this released instance to the folder, and returns a line that says so, or else None.

    The file's name has the makespan, so that a later run does not replace a better solution.
    """
    if solution is None or solution.makespan is None or not beats(solution.makespan, record):
        return None
    path = folder / f"{name}-{solution.makespan:.4f}.json"
    write_solution(solution, path)
    return f"{name}: a solution beats the best known, and is written to {path}. File it with `stcvrp leaderboard add`."
