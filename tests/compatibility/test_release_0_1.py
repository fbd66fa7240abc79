"""A program written for release 0.1 keeps working. Every expected value was recorded from it, by record.py."""

import inspect
import json
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import smoothers as sm
from tests.compatibility import observe
from views.cli import main

THEN = json.loads(Path(__file__).with_name("release_0_1.json").read_text(encoding="utf-8"))
ROUNDING = 1e-6  # Sums may be taken in another order.

BAND = {"stderr", "lower", "upper"}
# What has changed since: a pattern of the cases, their numbers that differ, and why. All their other numbers must hold.
CHANGED = [
    (
        r"'vs'\)|\d-variance",
        {"h", "h1", "h2", "at", "fit", *BAND},
        "The guarded vs rule was spiky, and now has smoother pilots. The rule as published is unchanged.",
    ),
    (
        r"depth_km, 'cv'\)|'yt-5', 500\), 'multi-pi'\)|1[56]-surface",
        {"at", "fit", *BAND},
        "With several predictors, widening now follows the bandwidths' shape. That moves the fit where rows are few.",
    ),
    (
        r"fiji_quakes|'yt-5'|'vs-1'|'multi-pi'|'local-mse'|\d-surface",
        BAND,
        "Residuals are now taken with that widening, and at a local bandwidth itself and not its median. A band also "
        "holds its own line and keeps near the range of y. The fit is unchanged.",
    ),
]


def each(kind, where=lambda _: True):
    return pytest.mark.parametrize("key", [key for key, entry in THEN[kind].items() if where(entry)])


def assert_same(now, then):
    for name, values in then.items():
        scale = np.max(np.abs(np.nan_to_num(values)), initial=0)
        np.testing.assert_allclose(now[name], values, rtol=ROUNDING, atol=ROUNDING * scale, err_msg=name)


def assert_same_unless_changed(key, now, then):
    """Call it last: a known change ends the test as an expected failure."""
    names, why = next(((names, why) for cases, names, why in CHANGED if re.search(cases, key)), ((), ""))
    assert_same(now, {name: values for name, values in then.items() if name not in names})
    try:
        assert_same(now, then)
    except AssertionError:
        pytest.xfail(why)


def assert_takes_the_same_calls(function, then):
    now = observe.parameters(function)
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for place, (name, kind, default) in enumerate(then):
        if not (kind.startswith("VAR") or name.startswith("_")):
            assert name in by_name, f"{function} has lost '{name}'."
            assert kind == "KEYWORD_ONLY" or by_name[name][:2] == (place, kind), f"'{name}' has moved."
            assert default is None or by_name[name][2] == default, f"'{name}' has another default."
    needed = {name for name, kind, default in now if default is None and not kind.startswith("VAR")}
    assert needed <= {name for name, _, _ in then}


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """The docs' paths start at the repository's top."""
    shutil.copytree(observe.DATA, tmp_path / "assets" / "data")
    monkeypatch.chdir(tmp_path)


@each("names")
def test_every_name_is_there_with_its_arguments_and_members(key):
    thing, then = pkgutil.resolve_name(key), THEN["names"][key]
    if then["parameters"]:
        assert_takes_the_same_calls(thing, then["parameters"])
    members = observe.members(thing) if inspect.isclass(thing) else {}
    assert set(then.get("members", ())) <= set(members)
    for name, parameters in then.get("members", {}).items():
        if parameters is not None:
            assert_takes_the_same_calls(getattr(thing, name), parameters)


@each("flags")
def test_every_flag_is_there_with_its_choices(key):
    now = observe.flags()[key]
    for flag, (default, choices) in THEN["flags"][key].items():
        assert now[flag][0] in (default, None), flag  # None leaves it to the library, whose defaults are pinned.
        assert now[flag][1] is None or set(map(str, choices)) <= set(map(str, now[flag][1])), flag


@each("fits")
def test_a_named_selector_keeps_its_numbers(key):
    then = THEN["fits"][key]
    now = observe.numbers(key, then["points"])
    assert now["method"] == then["method"] and now["columns"][: len(then["columns"])] == then["columns"]
    assert set(then["steps"]) <= set(now["steps"])
    assert [name for name in then["attributes"] if not hasattr(eval(key, vars(observe)), name)] == []
    assert_same_unless_changed(key, now["numbers"], then["numbers"])


@each("examples")
def test_an_example_keeps_its_rows(key):
    assert_same(observe.sketch(sm.load_example(key)), THEN["examples"][key])


@each("models")
def test_a_seed_keeps_its_sample(key):
    assert_same(observe.sketch(sm.simulate(key, 50, seed=2)), THEN["models"][key])


@each("study")
def test_a_study_keeps_its_numbers(key):
    study = eval(key)
    for part, then in THEN["study"][key].items():
        filled = {name: values for name, values in then.items() if not np.isnan(values).all()}
        assert_same(observe.sketch(getattr(study, part)()), filled)


@each("shared", lambda entry: "code" in entry)
def test_copied_code_runs_and_a_named_selector_gives_the_same_estimate(key):
    then, names = THEN["shared"][key], {}
    exec(then["code"], names)
    now = observe.sketch(names["estimate"])
    assert set(then["estimate"]) <= set(now)
    if then["named"]:
        assert_same_unless_changed(key, now, then["estimate"])


@each("shared")
def test_a_version_1_link_opens_whole(key):
    from views.sharing.links import read_link
    from views.shell import Shell

    then = THEN["shared"][key]
    shell = Shell(link := read_link(then["link"]))
    assert (shell.store.message, shell.store.page) == ("", key.partition("-")[2])
    assert link.source.items() <= shell.link().source.items()
    if then["named"]:
        assert_same_unless_changed(key, observe.sketch(shell.store.shown.result.frame()), then["estimate"])


@each("python")
def test_the_docs_python_runs(key, checkout, request):
    if "@register" not in (code := THEN["python"][key]):
        exec(code, {})
        return
    path = f"import sys; sys.path.insert(0, {str(request.config.rootpath)!r})\n"  # A selector is registered for good.
    done = subprocess.run([sys.executable, "-c", path + code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@each("sh")
def test_the_docs_commands_run(key, checkout, capsys):
    for line in THEN["sh"][key].splitlines():
        assert main(shlex.split(line, comments=True)[1:]) == 0, capsys.readouterr().err
        if "--json" in line:
            assert {"h", "method", "n", "notes"} <= set(json.loads(capsys.readouterr().out))
        capsys.readouterr()
