"""What a program can see of Smoothers, asked in a way that every version since 0.1 understands."""

import argparse
import dataclasses
import inspect
from functools import cache
from pathlib import Path

import numpy as np

import smoothers as sm
from views.cli import fit, serve, study

DATA = Path(sm.__file__).parents[1] / "assets" / "data"
DOCUMENTED = {
    "smoothers.core.results": ["Bandwidth", "Step"],
    "smoothers.core.selectors": ["Selector", "option", "register"],
}

_CURVES = ["'rot'", "'dpi'", "'ste'", "'cv'", "'multi-rot'", "'multi-pi'", "'vs'", "'local-mse'"]
_MOTORCYCLE = "read('motorcycle').time_ms, read('motorcycle').acceleration_g"
_QUAKES = "read('fiji_quakes')[['longitude', 'latitude']], read('fiji_quakes').depth_km"
_WAGES = "read('wages_1976')"
FITS = [
    *(f"sm.fit_regression({_MOTORCYCLE}, {choice})" for choice in _CURVES),
    f"sm.fit_regression({_MOTORCYCLE}, sm.DirectPlugIn(blocks=2), kernel='biweight')",
    f"sm.fit_regression({_MOTORCYCLE}, 2.0, kernel='epanechnikov', degree=2, widen=False)",
    f"sm.fit_regression({_MOTORCYCLE}, 'cv', degree=0)",
    *(f"sm.fit_regression(*columns('rsw-2', 20_000), {choice})" for choice in _CURVES[:4]),
    *(f"sm.fit_regression({_QUAKES}, {choice})" for choice in [*_CURVES[3:], "[1.0, 2.0]"]),
    "sm.fit_regression(*columns('yt-5', 500), 'multi-pi')",
    "sm.fit_regression(*columns('yt-5', 500), 'multi-pi', widen=False)",
    f"sm.fit_regression({_QUAKES}, 'cv', widen=False)",
    "sm.fit_regression(*columns('vs-1', 2000), sm.VarianceStabilizing(guarded=False), widen=False)",
    *(
        f"sm.fit_density({column}, {choice!r}{bounds})"
        for column, bounds in (
            ("read('old_faithful').waiting_min", ", None"),
            ("read('coal_disasters').days_between", ", (0, None)"),
            ("read('air_quality').ozone_ppb", ""),
        )
        for choice in ("cheng", "sj", "silverman", "lscv")
    ),
    *(
        call.format(w=_WAGES, choice=choice)
        for call in (
            "sm.average_density({w}.log_wage, {choice!r})",
            "sm.average_derivative({w}.experience_years, {w}.log_wage, {choice!r}, rescaled=True)",
            "sm.partially_linear({w}.log_wage, {w}.education_years, {w}.experience_years, {choice!r})",
        )
        for choice in ("m-bootstrap", "plug-in")
    ),
]


@cache
def read(name):
    return sm.read_table(DATA / f"{name}.csv").frame


def columns(model, n):
    data = sm.simulate(model, n, seed=1)
    return data.drop(columns="y"), data.y


def numbers(call, points=None):
    """Of one of the `FITS`: the points used, and what it gives at them."""
    result = eval(call)
    found = {"h": result.bandwidth.h, "n": result.n}
    if isinstance(result, sm.Average):
        found |= {"estimate": result.estimate, "stderr": result.stderr}
    else:
        if points is None:
            x = np.asarray(eval(f"(lambda x, *_, **__: x)({call.partition('(')[2]}"), dtype=float)
            points = x[np.isfinite(x.reshape(len(x), -1)).all(axis=1)][::17][:8].tolist()
        if isinstance(result, sm.DensityFit):
            found |= {"pdf": result.pdf(points), "cdf": result.cdf(points)}
        else:
            found |= {"fit": result.predict(points), "stderr": result.stderr(points)}
        found |= {"upper": result.band(points).upper, "at": result.bandwidth.at(points)}
    return {
        "points": points,
        "method": result.bandwidth.method,
        "steps": list(result.bandwidth.steps),
        "columns": list(result.to_frame().columns),
        "attributes": [name for name in vars(result) if not name.startswith("_")],
        "numbers": {name: np.ravel(value).tolist() for name, value in found.items()},
    }


def sketch(frame):
    """A few rows of each column of numbers."""
    rows = frame.select_dtypes("number").iloc[np.linspace(0, len(frame) - 1, 7).astype(int)]
    return {str(name): values.astype(float).tolist() for name, values in rows.items()}


def parameters(function):
    """Each one's name, kind, and default: None if it has none, and "" if that is not a plain value."""

    def default(value):
        plain = isinstance(value, str | int | float | tuple | None)
        return None if value is inspect.Parameter.empty else repr(value) if plain else ""

    return [[p.name, p.kind.name, default(p.default)] for p in inspect.signature(function).parameters.values()]


def members(cls):
    """A class's public fields, and the parameters of its public methods."""
    found = dict.fromkeys([field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else [])
    for owner in reversed(cls.__mro__):
        if owner.__module__.startswith("smoothers"):
            found |= {name: parameters(it) if inspect.isfunction(it) else None for name, it in vars(owner).items()}
    return {name: member for name, member in found.items() if not name.startswith("_")}


def flags():
    """By command and flag: its default, and its choices."""
    commands = argparse.ArgumentParser().add_subparsers()
    for command in (fit, serve, study):
        command.add_to(commands)
    return {
        name: {
            flag: [action.default, action.choices and list(action.choices)]
            for action in parser._actions
            for flag in action.option_strings or [action.metavar]
        }
        for name, parser in commands.choices.items()
    }
