from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.orchestration.modelling import mip
from routebound.orchestration.workers.bound_worker import beside


def test_a_proof_outlives_the_brief_search_beside_it(pair):
    run = Run(pair, Options(time_limit=300))
    with beside(mip, ProblemData(run.problem), run) as worker, run.phase(0):
        worker._listener.join(300)
    assert (run.cost, run.proven) == (20, True)
