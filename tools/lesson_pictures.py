"""Draw the picture on each lesson's card, from real fits: ``python tools/lesson_pictures.py``.

They have no axes and no words, so that one small file serves both themes and any width.
"""

import numpy as np

import smoothers as sm
from smoothers.plots.palette import BLUE, POINTS, RED, TRUTH

WIDTH, HEIGHT, MARGIN = 240, 100, 6


class Sketch:
    """An SVG in the data's coordinates."""

    def __init__(self, x_limits, y_limits):
        self._limits, self._parts = (x_limits, y_limits), []

    def _places(self, x, y):
        (left, right), (bottom, top) = self._limits
        across = MARGIN + (np.asarray(x) - left) / (right - left) * (WIDTH - 2 * MARGIN)
        down = MARGIN + (top - np.asarray(y)) / (top - bottom) * (HEIGHT - 2 * MARGIN)
        return [f"{a:.1f} {b:.1f}" for a, b in zip(across, down, strict=True)]

    def line(self, x, y, colour, size=2, dashed=False):
        dashes = ' stroke-dasharray="4 4"' * dashed
        self._parts.append(
            f'<path d="M{" ".join(self._places(x, y))}" stroke="{colour}" stroke-width="{size}"{dashes}/>'
        )

    def dots(self, x, y):
        steps = "".join(f"M{place}h0" for place in self._places(x, y))
        self._parts.append(f'<path d="{steps}" stroke="{POINTS}" stroke-width="2.4" opacity=".55"/>')

    def area(self, x, lower, upper, colour, opacity=0.25):
        outline = self._places(np.r_[x, x[::-1]], np.r_[lower, upper[::-1]])
        self._parts.append(f'<path d="M{" ".join(outline)}z" fill="{colour}" opacity="{opacity:.2f}"/>')

    def svg(self):
        style = 'fill="none" stroke-linecap="round" stroke-linejoin="round"'
        opening = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" {style}>'
        return "\n".join([opening, *self._parts, "</svg>\n"])


def scattered(x, y):
    sketch = Sketch((x.min(), x.max()), (y.min(), y.max()))
    sketch.dots(x, y)
    return sketch, np.linspace(x.min(), x.max(), 120)


def bias_and_variance():
    data = sm.simulate("rsw-2", 120)
    sketch, x = scattered(data.x, data.y)
    for h, colour in ((0.008, RED), (0.09, BLUE)):
        sketch.line(x, sm.fit_regression(data.x, data.y, h).predict(x), colour)
    return sketch


def plug_in():
    data = sm.simulate("rsw-2", 150, noise=0.7)
    sketch, _ = scattered(data.x, data.y)
    for block, colour in enumerate((BLUE, RED, BLUE)):
        rows, x = data[(3 * data.x).astype(int) == block], np.linspace(block + 0.04, block + 0.96, 30) / 3
        sketch.line(x, np.polynomial.Polynomial.fit(rows.x, rows.y, 4)(x), colour)
    return sketch


def boundaries():
    fit, x = sm.fit_density(sm.simulate("exponential", 2000).x, 0.25), np.linspace(0, 4, 80)
    sketch = Sketch((-0.2, 4), (0, 1))
    sketch.area(x, 0 * x, fit.pdf(x), BLUE)
    sketch.line([0, 0], [0, 1], TRUTH, 1)
    sketch.line(x, fit.pdf(x), BLUE)
    sketch.line(x, fit.refit(estimator="classical").pdf(x), RED, dashed=True)
    return sketch


def directions():
    model, sketch, x = sm.get_model("yt-4"), Sketch((0, 1), (0, 1)), np.linspace(0, 1, 30)
    for height in np.linspace(0.02, 0.98, 25):
        for left in np.linspace(0, 0.9, 10):
            value = model.truth(np.array([[left + 0.05, height]]))[0]
            low = np.full(2, height - 0.02)
            sketch.area(np.array([left, left + 0.1]), low, low + 0.04, BLUE, (value + 0.5) / 2)
    sketch.line(0.5 + 0.3 * np.cos(2 * np.pi * x), 0.5 + 0.1 * np.sin(2 * np.pi * x), RED)
    return sketch


def even_variance():
    data = sm.load_example("motorcycle")
    sketch, x = scattered(data.time_ms, data.acceleration_g)
    fit = sm.fit_regression(data.time_ms, data.acceleration_g, "dpi")
    sketch.area(x, fit.band(x).lower, fit.band(x).upper, BLUE)
    sketch.line(x, fit.predict(x), BLUE)
    return sketch


def resample_size():
    x, sizes = sm.simulate("average-density", 400, seed=3).x, np.unique(np.geomspace(4, 400, 30).astype(int))
    sketch = Sketch(np.log([4, 400]), (0.115, 0.23))
    sketch.line(np.log([4, 400]), [0.1745, 0.1745], TRUTH, 1, dashed=True)
    for pilot, colour in ((0.05, BLUE), (1.0, RED)):
        chosen = [sm.average_density(x, sm.MBootstrap(m=int(m), pilot=pilot)).bandwidth.h for m in sizes]
        sketch.line(np.log(sizes), chosen, colour)
    return sketch


def bands():
    data = sm.simulate("persistent", 200, seed=1)
    sketch, x = scattered(data.x, data.y)
    for errors, colour, opacity in (("serial", BLUE, 0.25), ("independent", RED, 0.7)):
        band = sm.fit_regression(data.x, data.y, errors=errors).band(x)
        sketch.area(x, band.lower, band.upper, colour, opacity)
    sketch.line(x, sm.get_model("persistent").truth(x), TRUTH, dashed=True)
    return sketch


if __name__ == "__main__":
    sketches = (bias_and_variance, plug_in, boundaries, directions, even_variance, resample_size, bands)
    for number, draw in enumerate(sketches, start=1):
        (sm.ASSETS / "lessons" / f"{number}-{draw.__name__.replace('_', '-')}.svg").write_text(draw().svg())
