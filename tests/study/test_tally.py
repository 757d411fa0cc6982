"""What a study concludes from outcomes that honest solvers seldom give."""

import pytest

import routebound
from routebound.cli.main import main
from routebound.report.study.text import latex_text, markdown_text, terminal_text
from routebound.study.tasks import Outcome

OPTIMAL = Outcome(cost=20, bound=20, seconds=1)


@pytest.fixture
def studied(folder, pair, monkeypatch):
    def studied(outcomes, problem=pair, **options):
        def perform(task, _):
            return outcomes.get((task.label, task.options.seed), outcomes.get(task.label, OPTIMAL))

        monkeypatch.setattr("routebound.study.pools.perform", perform)
        return routebound.validate(problem, fresh=True, **options)

    return studied


def test_without_a_proof_gaps_are_at_most(studied):
    study = studied({"exact": Outcome(cost=20, bound=15), "search": Outcome(cost=22, seconds=1)}, max_gap=0.2)
    assert (study.runs[0].proven, study.runs[0].bound, study.methods[0].optima_hit) == (False, 15, None)
    assert "at most 31.82%" in terminal_text(study)
    assert r"$\leq$ 31.82\%" in latex_text(study)
    assert "may be up to" in study.faults[0]


def test_a_run_that_meets_the_bound_completes_the_proof(studied):
    assert studied({"exact": Outcome(cost=25, bound=20), "search": Outcome(cost=20)}).instances[0].proven


def test_without_a_bound_the_gate_stays_shut(studied):
    study = studied({"exact": Outcome(failure="out of memory", error="broke"), "search": Outcome(cost=20)}, max_gap=1)
    assert (study.runs[0].gap, study.passed) == (None, False)
    assert "exact: out of memory" in terminal_text(study)


def test_a_failure_counts_as_an_optimum_missed(studied):
    outcomes = {("search", 1): Outcome(cost=25, seconds=3), ("search", 2): Outcome(failure="found no plan")}
    summary = studied(outcomes, seeds=3).methods[0]
    measures = (summary.failures, summary.mean_gap, summary.worst_gap, summary.optima_hit, summary.mean_seconds)
    assert measures == pytest.approx((1, 0.1, 0.2, 1 / 3, 2))


@pytest.mark.parametrize(
    "cbc",
    [
        Outcome(cost=21, bound=21),
        Outcome(cost=19, bound=19),
        Outcome(impossible=True, failure="found no plan"),
        Outcome(failure="its plan fails the checker", error="contradiction"),
    ],
)
def test_solvers_that_disagree_fail_loudly(studied, cbc, capfd):
    with pytest.raises(routebound.SolverError, match="CBC"):
        studied({"CBC": cbc}, cross_check=True)
    with pytest.raises(SystemExit) as stopped:
        main(["validate", "pair.json", "--cross-check"])
    assert stopped.value.code == 1
    assert "FAILED: pair: " in capfd.readouterr().err


def test_a_cross_check_that_stops_short_is_no_agreement(studied):
    study = studied({"CBC": Outcome(cost=21, bound=18)}, cross_check=True)
    assert (study.instances[0].cross_check, study.passed) == ("unfinished", True)
    study = studied({"CBC": Outcome(failure="its process crashed", error="broke")}, cross_check=True)
    assert (study.instances[0].cross_check, study.passed) == ("failed", False)


def test_names_stay_text_and_distinct(studied, pair):
    study = studied({}, [pair.replace(name="a_b|<i>&\x1b")] * 2)
    assert r"| a\_b\|\<i\>\&\\x1b (2) |" in markdown_text(study)
    assert r"a\_b\textbar{}\textless{}i\textgreater{}\&\textbackslash{}x1b &" in latex_text(study)
    assert "\x1b" not in terminal_text(study)
