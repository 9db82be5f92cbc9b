import pytest

import mtsp
import stcvrp
from measuring import RESULTS


@pytest.mark.parametrize("path", sorted((RESULTS / "mtsp").glob("*.json")), ids=lambda path: path.stem)
def test_a_stored_solution_beats_the_published_one(shared, path):
    name, vehicles = path.stem.split("-")
    case = f"{name}.tsp", int(vehicles)
    report = stcvrp.verify(path, mtsp.instance_of(shared / "sources", *case))
    assert report.valid
    assert report.makespan < mtsp.best_known()[case] - 0.01
