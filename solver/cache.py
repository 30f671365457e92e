"""The disk cache of compiled kernels, for the solver and for the packages above it.

numba notices a change only in a kernel's own file, and would go on serving machine code with an
old callee built in. So the folder is named for all of the solver's kernel sources together.
"""

import contextlib
import functools
import hashlib
import importlib.util
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

__all__ = ["cache_folder", "fingerprint", "is_compiled"]

_SOURCES = Path(__file__).parent


def is_compiled(zones: bool = False, timed: bool = False) -> bool:
    """Whether `solve` can start without compiling first; if `timed`, with a `Motion`.

    Does not import numba.
    """
    marks = _marks(zones, timed)
    return bool(marks) and marks[-1].exists()


def mark_compiled(zones: bool, timed: bool) -> None:
    """Note that these kernels are cached. numba's own files do not say for which types."""
    with contextlib.suppress(OSError):
        for mark in _marks(zones, timed):
            mark.touch()


def _marks(zones: bool, timed: bool) -> list[Path]:
    folder, name = cache_folder(), "seconds" if timed else "lengths"
    return (
        [folder / f"{name}{part}.ready" for part in ("", "-zones")[: 1 + zones]] if folder else []
    )


@functools.cache
def cache_folder() -> Path | None:
    """The folder for machine code: the first that can be written. None if there is none."""
    install = _digest(f"{_SOURCES} {sys.version}".encode())
    for root in _roots():
        folder = root / f"kernels-{install}" / _fingerprint(_kernel_sources())
        try:
            if not folder.is_dir():
                # Another process may have made the folder just now.
                for outdated in set(folder.parent.glob("*")) - {folder}:
                    shutil.rmtree(outdated, ignore_errors=True)
                folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def fingerprint(sources: Path) -> str:
    """A hash of the Python files under a folder, of the decorators, and of numba's version."""
    return _fingerprint(sorted(sources.rglob("*.py")))


def _kernel_sources() -> list[Path]:
    """The solver's files that define kernels, and the two from which they take their types."""
    files = [file for file in _SOURCES.rglob("*.py") if b"\nfrom solver.jit " in file.read_bytes()]
    return [*sorted(files), _SOURCES / "arrays.py", _SOURCES / "parameters.py"]


def _fingerprint(sources: list[Path]) -> str:
    files = [*sources, Path(__file__).with_name("jit.py")]
    numba = importlib.util.find_spec("numba")
    if numba and numba.origin:
        files.append(Path(numba.origin).with_name("_version.py"))
    return _digest(b"\0".join(file.read_bytes() for file in files if file.is_file()))


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield _SOURCES / "__pycache__"
    import platformdirs

    yield platformdirs.user_cache_path("groundstation")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
