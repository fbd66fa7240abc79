"""The Surface page's main plot: a map, and two slices through a point on it."""

from smoothers import plots

from .result import SurfaceResult


def figure(result: SurfaceResult) -> plots.Figure:
    truth = result.model.truth if result.model else None
    show = result.display.show if truth else "fit"
    return plots.prepare(
        plots.surface(
            result.fit, plane=result.plane, slices=True, bandwidth=True, truth=truth, show=show, log=result.log
        )
    )
