"""The JSON Schema files, generated from the models: `python -m stcvrp.schemas.json_schema`."""

import json
from pathlib import Path

from stcvrp.schemas.files import write_atomic
from stcvrp.schemas.instance import Instance
from stcvrp.schemas.solution import Solution

FOLDER = Path(__file__).parent / "json"


def schema_files() -> dict[Path, str]:
    """Each schema file and the text that it should hold."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schemas = {"instance": Instance.model_json_schema(), "solution": Solution.model_json_schema()}
    return {
        FOLDER / f"{name}.schema.json": json.dumps(dialect | schema, indent=2) + "\n"
        for name, schema in schemas.items()
    }


if __name__ == "__main__":
    for path, text in schema_files().items():
        write_atomic(path, text)
