"""Readers are told in plain words where a bound came from, and programs get the method's name."""

import json
import re
from pathlib import Path

import pytest

import routebound
from routebound.bounds.declarations import BOUNDS
from routebound.core.bound_words import BOUND_WORDS
from routebound.report.terminal import result_summary
from support.pages import rows_of


@pytest.fixture
def bounded_by(day, planned):
    def bounded_by(method, **changes):
        problem = day[0].replace(
            customers=day[0].customers[:3], distances=[row[:4] for row in day[0].to_dict()["distances"][:4]]
        )
        _, result = planned(problem, [(0, (1, 2)), (0, (3,))], bound=40)
        return problem, result.model_copy(update={"bound_method": method, **changes})

    return bounded_by


def test_every_method_that_reports_a_bound_has_words():
    source = "".join(path.read_text(encoding="utf-8") for path in Path(routebound.__file__).parent.rglob("*.py"))
    reported = set(re.findall(r'raise_bound\(.*"([a-z-]+)"\)', source))
    assert reported | BOUNDS.keys() - {"auto"} == BOUND_WORDS.keys()


@pytest.mark.parametrize(
    ("method", "words"), [("instant", "quick estimate"), ("ascent", "route relaxation"), ("theirs", "theirs")]
)
def test_each_output_says_where_the_bound_came_from(bounded_by, written, method, words):
    case = bounded_by(method)
    assert f"40 ({words})" in result_summary(*case)
    assert f"bound: {words}" in written(case, "html").read_text(encoding="utf-8")
    assert dict(rows_of(written(case, "xlsx"), "Summary"))["Bound method"] == words
    assert json.loads(written(case, "json").read_text(encoding="utf-8"))["bound_method"] == method


def test_a_bound_on_what_is_served_has_the_words_too(bounded_by):
    case = bounded_by("instant", bound=None, gap=None, served_bound=40)
    assert "40 for what is served (quick estimate)" in result_summary(*case)
