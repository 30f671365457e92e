import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest
from numba.extending import is_jitted

from solver import Airspace, cache, is_compiled, solve

ROOT = Path(cache.__file__).parents[1]
KERNEL = "\nfrom solver.jit import helper\n"


@pytest.fixture
def sources(tmp_path, monkeypatch):
    folder = tmp_path / "solver"
    (folder / "subject").mkdir(parents=True)
    (folder / "subject" / "callee.py").write_text(KERNEL + "one")
    monkeypatch.setattr(cache, "_SOURCES", folder)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "user" / name)
    return folder


def find_folder():
    return cache.cache_folder.__wrapped__()


def test_a_change_to_any_kernel_discards_all_the_machine_code(sources):
    before = find_folder()
    assert find_folder() == before
    (sources / "subject" / "callee.py").write_text(KERNEL + "two")
    assert find_folder() != before
    assert not before.exists()


def test_the_fingerprint_covers_all_that_a_kernel_reads():
    covered = set(cache._kernel_sources())
    modules = {
        file: importlib.import_module(".".join(file.relative_to(ROOT).with_suffix("").parts))
        for file in (ROOT / "solver").rglob("[!_]*.py")
    }
    elsewhere = {
        name
        for file in modules.keys() - covered
        for name in re.findall(r"^(?:def |class )?(\w+)(?: =|, |[(:])", file.read_text(), re.M)
    }
    kernels = [v.py_func for m in modules.values() for v in vars(m).values() if is_jitted(v)]
    assert len(kernels) > 100
    for kernel in kernels:
        assert Path(kernel.__code__.co_filename) in covered
        assert not set(kernel.__code__.co_names) & set(kernel.__globals__) & elsewhere


def test_a_read_only_install_caches_in_the_users_folder_or_not_at_all(sources, tmp_path):
    # A file in the way stops root too, which permissions would not.
    (sources / "__pycache__").touch()
    assert find_folder().is_relative_to(tmp_path / "user")
    (tmp_path / "user").rename(tmp_path / "moved")
    (tmp_path / "user").touch()
    assert find_folder() is None


def test_after_one_solve_a_new_process_compiles_nothing():
    solve([(0, 0), (1, 0)], [0, 0], 5, 1, airspace=Airspace([[[(0, 5), (1, 5), (1, 6)]]]))
    assert is_compiled() and is_compiled(zones=True)
    script = """
import sys, solver
assert solver.is_compiled() and "numba" not in sys.modules
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    xy = [(x % 7, x % 11) for x in range(50)]
    tour = solver.solve(xy, [1] * 50, 30, 1, time_limit=None, iterations=500, radius=0.1)
    solver.solve(xy, [1] * 50, 30, 1, iterations=50, parameters=solver.SearchParameters(hot=1))
    solver.polyline(tour.poses, 1, 0.1)
assert not compiled.buffer and "shapely" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
