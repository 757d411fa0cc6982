"""No proof on a solver's word: a short search, which shares no code with the solver, tries to beat each claim."""

import dataclasses

from routebound.core.run import Run
from routebound.core.run.state import Incumbent
from routebound.evaluation.data import ProblemData
from routebound.orchestration.methods import METHODS

# This finds the best plan for most problems that a solver can prove, in a few hundredths of a second.
SHORT_ITERATIONS = 2_000
# The proof keeps nearly all of its time.
_SHARE_OF_TIME = 0.1
# These bounds take nothing from a solver.
_WITHOUT_SOLVER = {"instant", "radial", "ascent", "exhaustive"}


def short_search(data: ProblemData, run: Run) -> Incumbent | None:
    """The plan of a search that knows nothing of the run's plans and bounds."""
    from routebound.orchestration.search import search

    if METHODS["search"].support.lacks(data.features):
        return None
    own = run.child(data.problem)
    own.options = dataclasses.replace(own.options, iterations=SHORT_ITERATIONS, workers=1, keep=False, parameters={})
    own.cluster = None
    with own.phase(_SHARE_OF_TIME * run.remaining):
        search(data, own)
    return own.best


def cross_check(data: ProblemData, run: Run) -> None:
    """For a run whose search a solver's claim may have cut short. Without time left, it has had all its share."""
    if run.remaining and (run.settled or run.findings().bounds.keys() - _WITHOUT_SOLVER):
        overrule(run, short_search(data, run))


def overrule(run: Run, plan: Incumbent | None) -> None:
    """The plan becomes the run's only if it refutes a claim, so that a method's plans otherwise stay its own."""
    if plan is not None and run.confront(plan) and not run.options.keep:
        run.adopt(plan)
