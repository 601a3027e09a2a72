"""What is left out or shared to start a solve sooner."""

import os
import subprocess
import sys

import pytest

from routefront.solvers.options import default_threads

KERNELS = """
import os
import numba

@numba.njit(cache=True)
def double(number):
    return 2 * number

@numba.njit(cache=True)
def triple(number):
    return 3 * number

def first():
    double(1)

def second():
    if os.getpid() != int(os.environ["PARENT"]) and os.environ["CHILD"] == "dies":
        os._exit(1)
    triple(1)
"""


def words_printed_by(script, **environment):
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_proof_does_not_load_needless_modules_and_leaves_them_usable():
    script = (
        "import sys, routefront as rf; rf.solve(rf.read('city-16', first=3));"
        "print('scipy.stats' in sys.modules, 'numpy.f2py.f2py2e' in sys.modules);"
        "from pyomo.common.dependencies import scipy; from numpy.f2py import get_include;"
        "print(scipy.stats.norm.cdf(0), scipy.spatial.KDTree.__name__, get_include.__name__)"
    )
    assert words_printed_by(script) == ["False", "False", "0.5", "KDTree", "get_include"]


def test_numba_still_compiles_a_users_function_after_kernels_came_from_the_cache():
    script = (
        "import numba, numpy, routefront as rf; rf.solve(rf.read('city-16', first=3));"
        "print(numba.njit(lambda size: numpy.median(numpy.arange(size)))(5))"
    )
    assert [words_printed_by(script) for _ in range(2)] == [["2.0"], ["2.0"]]


@pytest.mark.skipif(default_threads() == 1, reason="a child compiles only where it has a core of its own")
@pytest.mark.parametrize(("child", "found_in_cache"), [("works", "1"), ("dies", "0")])
def test_a_child_compiles_the_later_kernels_or_else_the_parent_does(child, found_in_cache, tmp_path):
    (tmp_path / "toy.py").write_text(KERNELS)
    script = (
        "import os, toy; from routefront.solvers.loading import warm_up;"
        "os.environ['PARENT'] = str(os.getpid());"
        "warm_up(['toy:first', 'toy:second'], [], lambda: print('compiling'));"
        "print(len(toy.triple.signatures), toy.triple.stats.cache_hits.total())"
    )
    printed = words_printed_by(script, PYTHONPATH=str(tmp_path), NUMBA_CACHE_DIR=str(tmp_path), CHILD=child)
    assert printed == ["compiling", "1", found_in_cache]
