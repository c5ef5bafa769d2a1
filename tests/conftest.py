import os
from pathlib import Path

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# The matrices in tests are small, and idle BLAS threads spin on a busy machine.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    # Tests share one cache of formulas, and leave the user's alone.
    os.environ["CDEMATCH_CACHE"] = str(Path(config.rootpath, ".pytest_cache", "formulas"))
