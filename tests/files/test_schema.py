"""The published formats. After adding a key, run this file with Python to rewrite docs/schema."""

import json
from pathlib import Path

import pytest

from routebound import Problem, Result, check, read, read_result

SAMPLES = Path(__file__).parent / "samples"
PUBLISHED = Path(__file__).parents[2] / "docs" / "schema"
MODELS = {"problem": Problem, "result": Result}


def schema_of(model):
    def standard(node):
        """pydantic leaves its own names on limits that follow a validator."""
        return {{"ge": "minimum", "le": "maximum"}.get(key, key): v for key, v in node.items() if key != "title"}

    schema = json.loads(json.dumps(model.model_json_schema()), object_hook=standard)
    schema["properties"]["$schema"] = {"type": "string"}
    title = model.model_fields["format"].default
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": title} | schema


def holds(new, old):
    """Whether all that the old data says is still there. Later releases may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", MODELS)
def test_the_published_schema_is_current(name):
    assert json.loads((PUBLISHED / f"{name}.json").read_text()) == schema_of(MODELS[name])


@pytest.mark.parametrize(
    ("name", "reader"),
    [("day-1", read), ("week-1", read), ("day-result-1", read_result), ("week-result-1", read_result)],
)
def test_files_of_the_first_release_open_whole(name, reader):
    path = SAMPLES / f"{name}.json"
    assert holds(reader(path).to_dict(), json.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", ["day", "week"])
def test_plans_of_the_first_release_cost_the_same(name):
    result = read_result(SAMPLES / f"{name}-result-1.json")
    assert check(SAMPLES / f"{name}-1.json", result).cost == pytest.approx(result.cost)


if __name__ == "__main__":
    for name, model in MODELS.items():
        (PUBLISHED / f"{name}.json").write_text(json.dumps(schema_of(model), indent=1) + "\n")
