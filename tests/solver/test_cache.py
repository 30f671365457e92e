import subprocess
import sys
from pathlib import Path

import pytest

from solver import cache, is_compiled, solve

ROOT = Path(cache.__file__).parents[1]


@pytest.fixture
def sources(tmp_path, monkeypatch):
    folder = tmp_path / "kernels"
    folder.mkdir()
    (folder / "callee.py").write_text("one")
    monkeypatch.setattr(cache, "_SOURCES", folder)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "user" / name)
    return folder


def find_folder():
    return cache.cache_folder.__wrapped__()


def test_a_change_to_any_kernel_discards_all_the_machine_code(sources):
    before = find_folder()
    assert find_folder() == before
    (sources / "callee.py").write_text("two")
    assert find_folder() != before
    assert not before.exists()


def test_a_read_only_install_caches_in_the_users_folder_or_not_at_all(sources, tmp_path):
    # A file in the way stops root too, which permissions would not.
    (sources / "__pycache__").touch()
    assert find_folder().is_relative_to(tmp_path / "user")
    (tmp_path / "user").rename(tmp_path / "moved")
    (tmp_path / "user").touch()
    assert find_folder() is None


def test_after_one_solve_a_new_process_compiles_nothing():
    solve([(0, 0), (1, 0)], [0, 0], 5, 1)
    assert is_compiled()
    script = """
import sys, solver
assert solver.is_compiled() and "numba" not in sys.modules
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    xy = [(x % 7, x % 11) for x in range(50)]
    tour = solver.solve(xy, [1] * 50, 30, 1, time_limit=None, iterations=500, radius=0.1)
    solver.polyline(tour.poses, 1, 0.1)
assert not compiled.buffer and "shapely" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
