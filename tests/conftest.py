import os

import pytest
from hypothesis import HealthCheck, settings

# Seeded, and with no deadline: a first call may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
# `pytest -m hypothesis --hypothesis-profile explore` tries other examples on each run.
settings.register_profile("explore", settings.get_profile("seeded"), derandomize=False)
settings.load_profile("seeded")

MOST_WORKERS = 8
COMPILING = pytest.StashKey[list]()


def pytest_xdist_auto_num_workers(config):
    """Two for each core, as flights spend much of their time waiting. None for named paths."""
    if config.args_source == pytest.Config.ArgsSource.ARGS:
        return 0
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(2 * (cores or 1), MOST_WORKERS)


def pytest_xdist_setupnodes(config):
    """The kernels compile while the workers start and collect."""
    from tests.warm_up import start_compiling

    config.stash[COMPILING] = start_compiling()


def pytest_xdist_node_collection_finished(node):
    """No test is handed out until they are compiled."""
    for process in node.config.stash[COMPILING]:
        process.wait()
