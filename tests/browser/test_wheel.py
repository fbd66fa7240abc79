"""The built wheel, installed away from the checkout, where the compiler can cache nothing."""

import json
import os
import subprocess
import sys

import pytest

import smoothers as sm
from tests.browser.driver import ROOT, faults_in, running, smoothers_serve
from tests.data import example


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_installed_wheel_fits_and_serves(arrive, tmp_path):
    site = tmp_path / "site"
    python("-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    python("-m", "pip", "install", "--quiet", "--no-deps", "--no-compile", "--target", site, *tmp_path.glob("*.whl"))
    assert (site / "smoothers" / "py.typed").exists()
    assert {path.name for path in site.glob("*.dist-info/licenses/**/*")} >= {"LICENSE", "SOURCES.md"}
    for package in list(site.rglob("__init__.py")):
        (package.parent / "__pycache__").touch()  # A file in the folder's place stops even root from writing.
    nowhere = str(site / "smoothers" / "py.typed" / "cache")
    env = {"PYTHONPATH": str(site), "HOME": nowhere, "XDG_CACHE_HOME": nowhere, "NUMBA_CACHE_DIR": nowhere}
    away = {"cwd": tmp_path, "env": os.environ | env}
    assert python("-c", "import smoothers; print(smoothers.__file__)", **away).startswith(str(site))

    table, data = site / "assets" / "data" / "old_faithful.csv", example("old_faithful")
    printed = python(
        site / "bin" / "smoothers", "fit", table, "--x", "waiting_min", "--bandwidth", "sj", "--json", **away
    )
    assert json.loads(printed)["h"] == pytest.approx(sm.fit_density(data.waiting_min, "sj").bandwidth.h)

    with running(smoothers_serve, str(table), env=env, cwd=tmp_path) as server:
        visitor = arrive(server.url).open()
        visitor.sees("waiting_min is lowest")
        visitor.go_to("Lessons")
        visitor.click("Start lesson 1")
        visitor.sees("acceleration_g is lowest")
        assert faults_in(server.log()) == []
