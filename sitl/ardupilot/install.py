"""Downloading ArduPilot's published SITL program into the cache."""

import platform
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from missions.aircraft import Vehicle
from missions.errors import InputError, OperationError, setting
from missions.text import printable
from sitl.ardupilot.programs import cache_folder
from sitl.vehicles import simulated_vehicle

FIRMWARE_URL = "https://firmware.ardupilot.org"

Progress = Callable[[int, int | None], None]
"""Bytes so far, and the total if the server gave one."""

_MAX_BYTES = 500_000_000
_TIMEOUT_S = 30


def install_ardupilot(
    vehicle: Vehicle,
    version: str = "stable",
    base_url: str = FIRMWARE_URL,
    progress: Progress | None = None,
) -> Path:
    """Replace the cached program, but only with one that arrived whole and runs here."""
    name = simulated_vehicle(vehicle).PROGRAM
    if not base_url.startswith(("https://", "http://")):
        raise InputError(f"the download address must start with https:// or http://: {base_url}")
    url = (
        f"{base_url.rstrip('/')}/{vehicle.capitalize()}/{_release(version)}"
        f"/SITL_x86_64_linux_gnu/{name}"
    )
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        raise OperationError(
            f"the published program is for Linux on x86_64, not {platform.system()} on "
            f"{platform.machine()}. Build ArduPilot's SITL here and name it with "
            + setting("ardupilot", "PROGRAM")
            + ", or use the built-in simulator."
        )
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".download-") as scratch:
            staged = Path(scratch, name)
            with staged.open("wb") as file:
                _download(url, file, progress)
            staged.chmod(0o755)
            _check_program(staged, url)
            return staged.replace(folder / name)
    except OSError as error:
        raise OperationError(f"cannot write to {folder}: {error.strerror or error}") from error


def _release(version: str) -> str:
    if version in ("stable", "beta", "latest"):
        return version
    if number := re.fullmatch(r"(?:stable-)?([0-9]+\.[0-9]+\.[0-9]+)", version):
        return f"stable-{number[1]}"
    raise InputError(f"the version must be stable, beta, latest or like 4.6.3, not {version!r}")


def _download(url: str, file: BinaryIO, progress: Progress | None) -> None:
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.request import urlopen

    try:
        with urlopen(url, timeout=_TIMEOUT_S) as response:
            if url.startswith("https:") and not response.url.startswith("https:"):
                raise OperationError(f"{url} redirects to an unencrypted address")
            total = response.length
            while chunk := response.read(1 << 16):
                file.write(chunk)
                if max(file.tell(), total or 0) > _MAX_BYTES:
                    raise OperationError(f"{url} is far too large to be ArduPilot")
                if progress:
                    progress(file.tell(), total)
    except HTTPError as error:
        error.close()
        hint = "; check the version" if error.code == 404 else ""
        raise OperationError(f"cannot download {url}: HTTP {error.code}{hint}") from error
    except (OSError, HTTPException, ValueError) as error:
        reason = printable(str(getattr(error, "reason", error)))
        raise OperationError(f"cannot download {url}: {reason}") from error
    if total is not None and file.tell() != total:
        raise OperationError(f"the download of {url} broke off at {file.tell()} of {total} bytes")


def _check_program(program: Path, url: str) -> None:
    with program.open("rb") as file:
        if file.read(4) != b"\x7fELF":
            raise OperationError(f"{url} is not a Linux program; is a login page in the way?")
    try:
        run = subprocess.run(
            [program, "--help"],
            cwd=program.parent,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_TIMEOUT_S,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise OperationError(f"the program from {url} does not run here: {error}") from error
    if b"--speedup" not in run.stdout:
        said = printable(run.stderr.decode(errors="replace").strip()[:300])
        raise OperationError(
            f"the program from {url} does not run here as ArduPilot SITL: "
            f"{said or 'it does not know the options'}"
        )
