"""Shared test set-up."""

import os

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A dashboard that a test opens in this process would go on warming up, in a thread, beside the tests that follow.
os.environ["SMOOTHERS_WARM_UP"] = "0"
