"""Bandwidths that change from place to place."""

from smoothers.regression.local.selectors import LocalMSE, VarianceStabilizing

__all__ = ["LocalMSE", "VarianceStabilizing"]
