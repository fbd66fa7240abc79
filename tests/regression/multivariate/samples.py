"""Simulated surfaces for the tests."""

import numpy as np

from smoothers.studies.regression_models import REGRESSION_MODELS

MODELS = {int(model.name[3:]): model for model in REGRESSION_MODELS if model.name.startswith("yt-")}


def waves(n, d=2, seed=0, noise=0.3):
    """Curved along every axis."""
    rng = np.random.default_rng(seed)
    x = rng.random((n, d))
    return x, np.sin(x * (5 + np.arange(d))).sum(axis=1) + noise * rng.standard_normal(n)
