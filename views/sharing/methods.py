"""A report's methods paragraph: the estimator, the selector, the version and the papers."""

from typing import Any

import numpy as np

import smoothers as sm
from smoothers.analysis import Fitted
from smoothers.text import listed, plain

# Each work as a sentence cites it, and the rest of its reference.
_WORKS = {
    "Bowman (1984)": "An alternative method of cross-validation for the smoothing of density estimates. "
    "Biometrika 71, 353–360.",
    "Cheng (1997)": "A bandwidth selector for local linear density estimators. Annals of Statistics 25, 1001–1013.",
    "Goh (2007)": "Bandwidth selection for semiparametric estimators using the m-out-of-n bootstrap. "
    "University of Toronto, Department of Economics, Working Paper 274.",
    "Nishida and Kanazawa (2015)": "On variance-stabilizing multivariate nonparametric regression estimation. "
    "Communications in Statistics – Theory and Methods 44, 2151–2175.",
    "Powell and Stoker (1996)": "Optimal bandwidth choice for density-weighted averages. "
    "Journal of Econometrics 75, 291–316.",
    "Rudemo (1982)": "Empirical choice of histograms and kernel density estimators. "
    "Scandinavian Journal of Statistics 9, 65–78.",
    "Ruppert, Sheather and Wand (1995)": "An effective bandwidth selector for local least squares regression. "
    "Journal of the American Statistical Association 90, 1257–1270.",
    "Sheather and Jones (1991)": "A reliable data-based bandwidth selection method for kernel density estimation. "
    "Journal of the Royal Statistical Society B 53, 683–690.",
    "Silverman (1986)": "Density Estimation for Statistics and Data Analysis. Chapman and Hall.",
    "Yang and Tschernig (1999)": "Multivariate bandwidth selection for local linear regression. "
    "Journal of the Royal Statistical Society B 61, 793–815.",
}
_SELECTORS = {
    "rot": "the rule of thumb of Ruppert, Sheather and Wand (1995)",
    "dpi": "the direct plug-in rule of Ruppert, Sheather and Wand (1995)",
    "ste": "the solve-the-equation rule of Ruppert, Sheather and Wand (1995)",
    "partition": "a plug-in rule for each part of the range, after Ruppert, Sheather and Wand (1995)",
    "multi-rot": "the rule of thumb of Yang and Tschernig (1999)",
    "multi-pi": "the plug-in rule of Yang and Tschernig (1999)",
    "vs": "the variance-stabilizing rule of Nishida and Kanazawa (2015)",
    "local-mse": "the rule for the least local error, as in Nishida and Kanazawa (2015)",
    "adaptive": "Smoothers' own adaptive rule",
    "cv": "cross-validation",
    "cheng": "the plug-in rule of Cheng (1997)",
    "sj": "the plug-in rule of Sheather and Jones (1991)",
    "silverman": "the rule of thumb of Silverman (1986)",
    "lscv": "least-squares cross-validation, after Rudemo (1982) and Bowman (1984)",
    "m-bootstrap": "the m-out-of-n bootstrap of Goh (2007)",
    "undersmoothed": "the m-out-of-n bootstrap of Goh (2007), then narrowed to lessen the bias",
    "plug-in": "the plug-in rule of Powell and Stoker (1996)",
}
_UNITS = {"date": " days", "duration": " days", "time": " hours"}
_ESTIMANDS = {
    "partially-linear": "The partially linear slope of {y} on {linear} was estimated with {smooth} held fixed",
    "conditional-covariance": "The density-weighted covariance of {y} with {linear} was estimated given {smooth}",
    "average-derivative": "The density-weighted average derivative of {y} in {smooth} was estimated",
    "average-density": "The average density of {smooth} was estimated",
}


def methods(fitted: Fitted) -> tuple[str, list[str]]:
    """A paragraph that a paper could quote, and the references that it cites. Both are plain text."""
    sentences = [_estimator(fitted), *_options(fitted), _bandwidth(fitted)]
    paragraph = " ".join([*sentences, f"The software was Smoothers {sm.__version__}."])
    return paragraph, [f"{work}. {rest}" for work, rest in _WORKS.items() if work in paragraph]


def _estimator(fitted: Fitted) -> str:
    analysis: Any = fitted.analysis
    fit, rows = fitted.fit, f"from {sum(each.n for each in fitted.fits.values()):,} rows"
    if analysis.family == "average":
        columns = {
            "y": analysis.y,
            "linear": listed(analysis.linear or [""]),
            "smooth": listed(analysis.smooth or [""]),
        }
        columns["smooth"] = columns["smooth"] or listed(analysis.matched(fitted.table))
        rescaled = " It was rescaled to compare with a slope." * analysis.rescaled
        return f"{_ESTIMANDS[analysis.estimand].format(**columns)}, {rows}.{rescaled}"
    name = analysis.kernel
    kernel = f"the {name.capitalize() if name in ('gaussian', 'epanechnikov') else name} kernel"
    if analysis.family == "density":
        bounded = fit.bounds != (None, None)
        how = "the local linear estimator of Cheng (1997), which allows for a bound," if bounded else "kernel smoothing"
        return f"The density of {fit.rows.columns[0].name} was estimated {rows}, by {how} with {kernel}."
    what = {"binary": f"chance that {fit.response} is {fit.counted}"}.get(fit.outcome, f"mean of {fit.response}")
    shape = ("constant", "linear", "quadratic", "cubic")[fit.degree]
    return f"The {what} given {listed(fit.names)} was estimated {rows}, by local {shape} regression with {kernel}."


def _options(fitted: Fitted) -> list[str]:
    analysis, fit = fitted.analysis, fitted.fit
    outcome, clusters = getattr(fit, "outcome", ""), getattr(analysis, "clusters", None)
    said = {
        f"Rows were kept where {' and '.join(each.describe() for each in analysis.filters)}.": analysis.filters,
        f"Each value of {analysis.split} was fitted separately.": analysis.split,
        f"Rows were weighted by {analysis.weights}.": analysis.weights,
        f"Each row stood for as many as {analysis.frequencies} gives.": analysis.frequencies,
        "The fit was on the logit scale.": outcome == "binary",
        "The response was taken as a count, and fitted on the log scale.": outcome == "count",
        "The noise was allowed to be serially correlated.": getattr(fit, "errors", "") == "serial",
        f"Rows with the same {clusters} were allowed to be correlated.": clusters,
        "The fit was robust: outlying responses were given less weight, or none.": getattr(fit, "robust", False),
        "The estimate was periodic, so that its two ends meet.": getattr(fit, "period", None) is not None,
    }
    return [sentence for sentence, applies in said.items() if applies]


def _bandwidth(fitted: Fitted) -> str:
    analysis: Any = fitted.analysis
    if analysis.family == "average" and analysis.matched(fitted.table):
        return "Rows were compared only within their category, so no bandwidth was needed."
    sizes, unit = [], _UNITS.get(fitted.fit.rows.columns[0].kind, "") * (np.size(fitted.fit.bandwidth.h) == 1)
    for label, fit in fitted.fits.items():
        h = " by ".join(plain(each) for each in np.ravel(fit.bandwidth.h))
        varies = "varied, with a median of" if fit.bandwidth.local is not None else "was"
        sizes.append(f"{varies} {h}{unit}{f' for {label}' * bool(label)}")
    size = f"The bandwidth {'; it '.join(sizes)}."
    if not isinstance(analysis.bandwidth, sm.Selector):
        return f"{size} It was set by hand."
    ran = dict.fromkeys(fit.bandwidth.method for fit in fitted.refit(analysis.bandwidth).fits.values())
    rules = " or ".join(f"“{name}”, {_SELECTORS.get(name, 'a selector')}" for name in ran)
    automatic = " automatically" * (analysis.bandwidth.name == "auto")
    scaled = f", and then multiplied by {plain(analysis.scale)}" * (analysis.scale != 1)
    return f"{size} It was chosen{automatic} by {rules}{scaled}."
