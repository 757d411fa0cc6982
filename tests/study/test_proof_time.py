from routebound.core.options import Options
from routebound.core.run import Run
from routebound.orchestration.beside import beside
from routebound.orchestration.modelling import mip


def test_a_proof_outlives_the_brief_search_beside_it(pair):
    run = Run(pair, Options(time_limit=300))
    with beside(mip, run) as worker, run.phase(0):
        worker._listener.join(300)
    assert (run.cost, run.gap) == (20, 0)
