"""A spline in one predictor, as a line plus waves of random size, averaged over how smooth it might be."""

import numpy as np

from smoothers.core.compiled import Array
from smoothers.regression.adaptive import belief, layout_of
from smoothers.regression.problem import Problem

WAVES = 40
_MARGIN = 0.1  # Of the cosines' span, beyond each end of the data, where they are forced to level off.
_DECAYS = (4, 6, 8)  # A wave's prior variance falls as this power of its frequency. The first is a cubic spline's.
_STRENGTHS = np.exp(np.arange(-10, 25, 0.4))[:, None]  # The first wave's prior variance, over the noise's.
_ROUNDING = 1e-18


def spline(problem: Problem) -> Array:
    """The posterior mean at the nodes of the problem's layout, with the rows taken as independent."""
    nodes = layout_of(problem.sample).nodes
    terms, frequencies = terms_at(problem, nodes.x[0])
    columns = np.column_stack([terms, nodes.y])
    products = (columns.T * nodes.weight) @ columns
    products[-1, -1] += nodes.scatter.sum()
    return terms @ posterior(products, frequencies, problem.sample.size)[0]


def terms_at(problem: Problem, x: Array) -> tuple[Array, Array]:
    """At x: a column for each term of the line, and then for each wave. Also those waves' frequencies."""
    if problem.circle:
        frequencies = np.repeat(np.arange(1.0, WAVES // 2 + 1), 2)
        angles = 2 * np.pi / problem.circle.turns[0][2] * x[:, None] * frequencies
        return np.column_stack([np.ones(len(x)), np.cos(angles - np.resize([0, np.pi / 2], WAVES))]), frequencies
    first, last = layout_of(problem.sample).knots[[0, -1]]
    frequencies, places = np.arange(1.0, WAVES + 1), _MARGIN + (1 - 2 * _MARGIN) * (x - first) / (last - first)
    return np.column_stack([np.ones(len(x)), x, np.cos(np.pi * places[:, None] * frequencies)]), frequencies + 0.5


def posterior(products: Array, frequencies: Array, size: float) -> tuple[Array, float]:
    """From the cross-products of the terms and y: the mean coefficients, and −2 log of the restricted likelihood."""
    free = len(products) - WAVES - 1
    on_line = np.linalg.solve(products[:free, :free], products[:free, free:])
    rest = products[free:, free:] - products[free:, :free] @ on_line
    least, scores, candidates = 1e-12 * abs(products[-1, -1]) + _ROUNDING, [], []
    for decay in _DECAYS:
        sd = frequencies ** (-decay / 2)
        sizes, directions = np.linalg.eigh(rest[:-1, :-1] * sd * sd[:, None])
        signal, directions = _STRENGTHS * np.maximum(sizes, 0), directions * sd[:, None]
        along = rest[-1, :-1] @ directions
        coefficients = _STRENGTHS * along / (1 + signal)
        left = np.maximum(rest[-1, -1] - coefficients @ along, least)
        # Jeffreys's prior. An even one would give a straight line a vote for each strength too weak to matter.
        information = ((signal / (1 + signal)) ** 2).sum(axis=1)
        scores.append(np.log1p(signal).sum(axis=1) + (size - free) * np.log(left) - np.log(information + _ROUNDING))
        candidates.append(coefficients @ directions.T)
    score = np.concatenate(scores)
    say = belief(score)
    waves = say @ np.concatenate(candidates)
    overall = score.min() + 2 * np.log(say.max()) + np.linalg.slogdet(products[:free, :free])[1]
    return np.r_[on_line[:, -1] - on_line[:, :-1] @ waves, waves], float(overall)
