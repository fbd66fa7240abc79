"""The three-dimensional view. Its scripts are fetched only when someone first asks for it."""

from typing import ClassVar

import param
from panel.custom import JSComponent
from panel.io.resources import DIST_DIR

from smoothers import ASSETS

# Panel ships Plotly. Its own pane would make every visit load that, so this component fetches it instead.
_LIBRARY = max(DIST_DIR.glob("bundled/plotlyplot/plotly-*.min.js")).relative_to(DIST_DIR).as_posix()
# Plotly's own styles do not reach into a component.
_STYLE = """
.turning { height: 100% }
.surfaces { display: grid; grid: auto-flow 1fr / repeat(auto-fit, minmax(max(280px, 45%), 1fr)); height: 100% }
.surfaces > div { position: relative; min-width: 0; overflow: hidden; cursor: grab }
.surfaces > div:first-child:nth-last-child(3) { grid-row: span 2 }
@media (min-width: 700px) { .surfaces:has(> div:first-child:nth-last-child(3)) { grid-template-columns: 8fr 5fr } }
.main-svg { position: absolute; top: 0; left: 0; pointer-events: none }
.gtitle { fill: currentColor !important }
"""


class Turning(JSComponent):
    """Surfaces, each as `smoothers.plots.as_plotly` gives it. They keep their angle when they are replaced."""

    surfaces = param.List()
    library = param.String(_LIBRARY)

    _esm = (ASSETS / "scripts" / "turning.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar[list[str]] = [_STYLE]
