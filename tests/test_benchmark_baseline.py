import runpy
from pathlib import Path

import pytest

from zilib import ZIB, ZIP, run_length


@pytest.mark.parametrize("method", ["mle", "mom"])
@pytest.mark.parametrize("process", [ZIP(0.7, 4), ZIB(0.7, 100, 0.03)], ids=str)
def test_the_timed_loop_computes_what_the_engine_does(process, method):
    loop = runpy.run_path(Path(__file__).parents[1] / "benchmarks" / "algorithm1.py")[
        "unconditional_arl"
    ]
    arl, _ = loop(process.phi, process.theta, getattr(process, "n", 0), 300, 3.7, method, 4000)
    exact = run_length(process, 3.7, 300, method)
    assert abs(arl - exact.arl) < 4 * exact.sdarl / 4000**0.5
