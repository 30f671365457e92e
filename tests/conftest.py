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
