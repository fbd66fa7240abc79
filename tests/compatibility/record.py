"""Writes release_0_1.json. Run it from a checkout of 61cbc28: ``PYTHONPATH=. python path/to/record.py``."""

import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import observe

import smoothers as sm
from views import sources
from views.sharing import snippet
from views.sharing.links import Link
from views.shell import Shell

assert sm.__version__ == "0.1.0"
SCENES = [
    *((page, {}, {}) for page in ("curve", "density", "surface", "variance", "averages", "lab", "lessons")),
    ("curve", {}, {"selector": {"name": "dpi", "blocks": 2}, "kernel": "biweight", "band": "simultaneous"}),
    ("curve", {}, {"selector": "manual", "h": 1.5, "degree": 2, "compare": ["rot", "cv"], "probe": True}),
    ("curve", {"example": "air_quality"}, {"selector": "ste", "log": ["ozone_ppb"]}),
    ("curve", {"example": "wages_1976"}, {"selector": "rot", "split": "female"}),
    ("curve", {"model": "rsw-3", "n": 300, "noise": 0.5, "seed": 7}, {"selector": "cv"}),
    ("density", {}, {"bounds": "given", "lower": 0, "selector": {"name": "cheng", "delta": 0}}),
    ("density", {"example": "old_faithful"}, {"selector": "sj", "kernel": "epanechnikov"}),
    ("density", {"model": "beta", "n": 400}, {"selector": "manual", "h": 0.05}),
    ("surface", {}, {"selector": {"name": "multi-pi", "blocks": [2, 1]}}),
    ("surface", {"model": "yt-5", "n": 300}, {"selector": "multi-rot"}),
    ("surface", {"model": "yt-1", "n": 2000}, {"selector": "manual", "h": [0.2, 0.3]}),
    ("variance", {}, {"selector": {"name": "vs", "constant_eta": True}}),
    ("averages", {}, {"selector": {"name": "m-bootstrap", "m": 30}}),
    ("averages", {}, {"estimand": "average-derivative", "selector": "plug-in"}),
    ("averages", {}, {"estimand": "average-density", "selector": "plug-in"}),
    ("lab", {}, {"model": "yt-4", "n": 250, "replications": 40}),
]
STUDY = "sm.run_study('rsw-2', ['rot', 'dpi', 'optimal'], n=100, replications=5, seed=3)"


def shared(page, source, settings):
    """What the Share dialog wrote."""
    shell = Shell(Link(page, source, settings))
    assert shell.store.message == "", shell.store.message
    made = {"link": shell.link().query(), "named": page == "variance" or "selector" in settings}
    if result := getattr(shell.pages[page], "result", None) if page != "lab" else None:
        made |= {"code": snippet.program(result.dataset, result.code()), "estimate": observe.sketch(result.frame())}
    return made


def described(thing):
    if not inspect.isclass(thing):
        return {"parameters": observe.parameters(thing)}
    made_for_users = (sm.RegressionFit, sm.DensityFit, sm.Average, sm.Study, sm.DataError)  # They build none of these.
    return {
        "parameters": [] if thing in made_for_users else observe.parameters(thing),
        "members": observe.members(thing),
    }


def blocks(language):
    pages = [Path("README.md"), *sorted(Path("docs").rglob("*.md"))]
    found = {
        page.stem: re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S) for page in pages
    }
    return {name: "".join(each) for name, each in found.items() if each}


modules = {"smoothers": [*sm.__all__, "KernelDensity", "KernelRegressor"], **observe.DOCUMENTED}
models, study = import_module("smoothers.studies.catalogue").MODELS, eval(STUDY)
record = {
    "names": {f"{m}.{n}": described(getattr(import_module(m), n)) for m, names in modules.items() for n in names},
    "flags": observe.flags(),
    "fits": {call: observe.numbers(call) for call in observe.FITS},
    "examples": {name: observe.sketch(observe.read(name)) for name in sources.EXAMPLES},
    "models": {name: observe.sketch(sm.simulate(name, 50, seed=2)) for name in models},
    "study": {STUDY: {part: observe.sketch(getattr(study, part)()) for part in ("to_frame", "summary")}},
    "shared": {f"{number}-{scene[0]}": shared(*scene) for number, scene in enumerate(SCENES)},
    "python": blocks("python"),
    "sh": blocks("sh"),
}
lines = (
    f"{json.dumps(kind)}: {{\n" + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "\n}"
    for kind, entries in record.items()
)
Path(__file__).with_name("release_0_1.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
