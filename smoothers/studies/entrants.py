"""What each paper's simulations compare."""

from dataclasses import dataclass

import numpy as np

from smoothers.averages import MBootstrap, PowellStoker
from smoothers.core.compiled import Array
from smoothers.density import Cheng, SheatherJones
from smoothers.regression import DirectPlugIn, RuleOfThumb, SolveTheEquation
from smoothers.regression.local import VarianceStabilizing
from smoothers.regression.multivariate import MultivariatePlugIn, MultivariateRuleOfThumb

_WEIGHT_VARIANCE = 0.15  # The paper's, along each axis.


@dataclass(frozen=True, kw_only=True)
class EdgeWeighted(VarianceStabilizing):
    """`vs` as in Nishida and Kanazawa's second simulation, which weights σ̂² in T by a normal density about 0."""

    name = "vs-edge"
    label = "Variance-stabilizing, edges down-weighted"

    def noise_weight(self, points: Array) -> Array:
        return np.exp(-(points**2).sum(axis=1) / (2 * _WEIGHT_VARIANCE)) / (2 * np.pi * _WEIGHT_VARIANCE)


CURVES = {"rot": RuleOfThumb(), "dpi": DirectPlugIn(), "ste": SolveTheEquation(), "optimal": "optimal"}
SURFACES = {
    "diagonal optimal": "optimal",
    "diagonal pi": MultivariatePlugIn(),
    "diagonal rot": MultivariateRuleOfThumb(),
    "scalar optimal": "optimal-scalar",
    "scalar pi": MultivariatePlugIn(scalar=True),
    "scalar rot": MultivariateRuleOfThumb(scalar=True),
}
STABILIZED = {
    simulation: {"vs": selector(guarded=False, pilot="quadratic"), "optimal-local-mse": "optimal-local-mse"}
    for simulation, selector in ((1, VarianceStabilizing), (2, EdgeWeighted))
}
AVERAGES = {
    **{f"plug-in tau={tau}": PowellStoker(tau=tau) for tau in (1.1, 0.7333, 1.65)},
    **{f"m-bootstrap m={m}": MBootstrap(m=m) for m in (7, 4, 10)},
    "optimal": "optimal",
}
BOUNDED = {
    stage: {
        "sj": SheatherJones(),
        "τ=0": Cheng(stage=stage, tau=0),
        "τ=1 δ=0": Cheng(stage=stage, delta=0),
        "τ=1 δ=3": Cheng(stage=stage),
    }
    for stage in (1, 2)
}
