"""What to tell the user about a finished fit: where it has little data, and which assumptions look doubtful."""

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.compiled import Array, Indices
from smoothers.core.engine import LocalFit
from smoothers.core.lazy import once_each
from smoothers.core.notes import Note
from smoothers.core.scales import distinct_values
from smoothers.core.text import count, percent
from smoothers.regression.options.order import is_sorted, likeness, runs_of_rows
from smoothers.regression.options.patterns import judged_rows, lingers, wild_rows
from smoothers.regression.options.prepared import Prepared
from smoothers.regression.smoother import Smoother

_ACROSS = 201  # Even points at which a curve is looked over.
_WIDER = 1.05  # A bandwidth widened by less than this factor draws the same line.
_SHORT = 250  # Rows. With more, `is_serial` by itself finds any correlation that is large enough to matter.
_SLIVER, _BULK = 0.1, 0.8  # A column is heavily skewed when that share of its range holds this share of its rows.


def check_fit(prepared: Prepared, smoother: Smoother) -> list[Note]:
    """The notes that come from looking at a fit and its rows."""
    sample, guarded = smoother.sample, smoother.bandwidth.guarded
    follows_skew = guarded and smoother.bandwidth.local is not None
    rows = runs_of_rows(sample.n, sample.d)
    at_rows = smoother.at(sample.x.T[rows])
    across = smoother.at(sample.lower + sample.span * np.linspace(0, 1, _ACROSS)[:, None]) if sample.d == 1 else at_rows
    bridged = guarded and sample.d == 1
    about_y = _outcome(prepared, smoother, across) or _outliers(prepared, smoother)
    return [
        *(_gaps(smoother, bridged) if sample.d == 1 else []),
        *([] if bridged and smoother.problem.widen else _sparse_places(smoother, across)),
        *([] if guarded else _overshoot(smoother, across)),
        *about_y,
        *_dependence(prepared, smoother, rows, at_rows, well_behaved=not about_y),
        *(note for column in (() if follows_skew else sample.columns) for note in heavy_skew(column)),
    ]


def residuals_at(smoother: Smoother, rows: Indices, fit: LocalFit | None = None) -> Array:
    """Of some rows, in the sample's standard units. ``fit`` is the smoother's at those rows, if it is at hand."""
    sample, link = smoother.sample, smoother.link
    eta = np.clip((fit or smoother.at(sample.x.T[rows])).estimate, *link.limits)
    return sample.y[rows] - (link.mean(eta) - link.scale.centre) / link.scale.sd


def _gaps(smoother: Smoother, bridged: bool) -> list[Note]:
    support = smoother.support
    if not len(support.gaps):
        return []
    share, gaps = percent(np.diff(support.gaps).sum() / support.span), count(len(support.gaps), "gap")
    text = f"There is no data in {gaps}, over {share} of the range of '{smoother.sample.names[0]}'."
    return [Note(f"{text} There the line is only a {'bridge' if bridged else 'guess'}.", "gaps")]


def _sparse_places(smoother: Smoother, fit: LocalFit) -> list[Note]:
    problem, sample = smoother.problem, smoother.sample
    where = f"of the range of '{sample.names[0]}'" if sample.d == 1 else "of the rows"
    if problem.widen:
        share = np.mean((fit.h > _WIDER * smoother.chosen(fit.points)).any(axis=1))
        text = f"The bandwidth widens over {percent(share)} {where}, where the data is sparse."
        return [Note(text, "widened")] if share else []
    if share := np.mean(fit.degenerate):
        text = (
            f"Over {percent(share)} {where} too few rows are in reach, and the fit falls back on a lower degree or "
            "the nearest rows. Turn widening on, or raise the bandwidth."
        )
        return [Note(text, "out-of-reach", serious=True, remedy={"widen": True})]
    return []


def _overshoot(smoother: Smoother, fit: LocalFit) -> list[Note]:
    y = smoother.link.scale
    if np.abs(smoother.link.mean(fit.estimate) - (y.lower + y.upper) / 2).max() <= y.upper - y.lower + 1e-9 * y.sd:
        return []
    name = smoother.sample.response.name
    text = f"In a gap in the data the fit swings far outside the range of '{name}'. Do not trust it there."
    return [Note(text, "overshoot", serious=True)]


def _outcome(prepared: Prepared, smoother: Smoother, fit: LocalFit) -> list[Note]:
    """For a y that looks like a yes/no, or like counts whose line goes below zero."""
    request, y = prepared.request, prepared.observed.response
    if request.outcome != "continuous" or y.kind != "number":
        return []
    off = {"robust": False} if request.robust else {}
    if distinct_values(y.values, 3) == 2:
        text = (
            f"'{y.name}' takes only two values. Fitted as a binary outcome, the line is a share, and the band is "
            "right near 0 and 1."
        )
        return [Note(text, "binary", serious=True, remedy={"outcome": "binary", **off})]
    negative = smoother.link.mean(fit.estimate).min() < -0.01 * smoother.link.scale.sd
    if negative and not request.robust and y.values.min() == 0 and (y.values == np.rint(y.values)).all():
        text = f"'{y.name}' looks like counts, and the line reaches zero. Fitted as counts, it stays above."
        return [Note(text, "counts", remedy={"outcome": "count"}), *_outliers(prepared, smoother)]
    return []


def _outliers(prepared: Prepared, smoother: Smoother) -> list[Note]:
    request, sample = prepared.request, smoother.sample
    if request.robust or request.outcome != "continuous":
        return []
    rows, worth = judged_rows(sample)
    fit = smoother.at(sample.x.T[rows])
    own = np.minimum(fit.leverage * (1 if sample.rows.single is None else sample.rows.single[rows]), 1 - 1e-6)
    others = (fit.estimate - own * sample.y[rows]) / (1 - own)
    wild = wild_rows(sample, rows, worth, others, clustered=sample.rows.clusters is not None)
    if wild is None:
        return []
    y, where = sample.response, " and ".join(f"'{c.name}' is {_brief(c, wild.worst)}" for c in sample.columns)
    example = f"{_brief(y, wild.worst)}, where {where}"
    if wild.count == 1:
        text = f"One '{y.name}' is an outlier ({example}), and pulls the line towards it."
    else:
        about = "About " if len(rows) != sample.rows.n else ""
        text = f"{about}{wild.count:,} values of '{y.name}' are outliers (such as {example}), and pull the line about."
    return [Note(f"{text} A robust fit sets such rows aside.", "outliers", serious=True, remedy={"robust": True})]


def _brief(column: Column, row: int) -> str:
    """A value, with digits enough to find its row."""
    return column.show(float(f"{column.values[row]:.7g}") if column.kind == "number" else column.values[row])


def _dependence(
    prepared: Prepared, smoother: Smoother, rows: Indices, fit: LocalFit, *, well_behaved: bool
) -> list[Note]:
    """Tells a series, whose noise is alike along x, from a file that is sorted by something else.

    Unless y is ``well_behaved``, a wild row may pull the line, and so its neighbours' residuals, one way.
    """
    sample, clock, in_order = prepared.sample, prepared.clock, prepared.in_order
    if prepared.dependence is not None:
        return []
    serial, tied = prepared.patterns
    alike = likeness(residuals := residuals_at(smoother, rows, fit))
    if well_behaved and in_order and smoother.bandwidth.asked == "auto" and _is_a_short_series(prepared):
        serial = serial or lingers(sample, residuals, float(fit.leverage.mean()))
    if (serial and (alike is None or in_order)) or (alike and clock and in_order):
        text = (
            f"The noise is autocorrelated along '{(clock or sample.columns[0]).name}': neighbours err the same "
            "way. Unless those swings are what you are after, the line follows the noise and the band is too narrow."
        )
        return [Note(text, "serial", serious=True, remedy={"errors": "serial"})]
    if tied:
        text = (
            f"Rows with the same '{sample.names[0]}' move together, as those of one school or one firm do. The line "
            "may chase each such group, and the band is too narrow. Take each value as a cluster."
        )
        return [Note(text, "tied", serious=True, remedy={"clusters": sample.names[0]})]
    if alike is None or (sample.d == 1 and in_order) or is_sorted(prepared.observed.y[rows]):
        return []
    text = (
        f"Neighbouring rows of the file lie on the same side of the fit (r = {alike:.2f}), so it is sorted by "
        f"something else that bears on '{sample.response.name}'. If that is a group, split or cluster by it. If it "
        "is time, the band is too narrow."
    )
    return [Note(text, "grouped")]


def _is_a_short_series(prepared: Prepared) -> bool:
    """Whether there is one plain row at each of a few times. Among many, a line's own misses would pass for noise."""
    sample = prepared.sample
    plain = sample.d == 1 and sample.rows.weight is None and prepared.request.outcome == "continuous"
    return plain and sample.n <= _SHORT and len(sample.exact) == sample.n


@once_each
def heavy_skew(column: Column) -> list[Note]:
    """A suggestion of a log scale, for a column whose bulk fills a sliver of its range."""
    values = column.values
    low, high = float(values.min()), float(values.max())
    if low < 0 or column.kind in ("date", "time") or np.mean(values < low + _SLIVER * (high - low)) < _BULK:
        return []
    remedy = "A log scale would suit it better." if low > 0 else "Its square root, or log(1 + x), may suit it better."
    text = f"'{column.name}' is heavily skewed: most rows lie in the lowest tenth of its range. {remedy}"
    return [Note(text, "skewed")]
