"""The Surface page's main plot: a map, and two slices through a point on it."""

from typing import Any

from smoothers import plots

from .result import SurfaceResult


def figure(result: SurfaceResult) -> plots.Figure:
    truth = result.model.truth if result.model else None
    show = result.display.show if truth else "fit"
    parts: dict[str, Any] = {"slices": True, "band": not result.rough, "bandwidth": True}
    return plots.prepare(plots.surface(result.fit, plane=result.plane, truth=truth, show=show, log=result.log, **parts))
