"""The built wheel, installed away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

import smoothers as sm
from tests.browser.driver import ROOT, faults_in, running

pytestmark = pytest.mark.xdist_group("wheel")


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, ROOT)
    options = ["--quiet", "--no-deps", "--no-compile", "--target", folder / "site"]
    python("-m", "pip", "install", *options, *folder.glob("*.whl"))
    return folder / "site"


def own_folders(folder, *, packages):
    """A user's project, with ``views`` and ``assets`` of its own."""
    for name in ("views", "assets"):
        (folder / name).mkdir()
        (folder / name / "mine.py").write_text(f"NAME = {name!r}")
        if packages:
            (folder / name / "__init__.py").touch()


def installed(site):
    """Only the wheel and its dependencies: the checkout's own entry would give ``views`` and ``assets`` away."""
    return {
        "PYTHONPATH": os.pathsep.join([str(site), *sorted({sysconfig.get_path(k) for k in ("purelib", "platlib")})])
    }


def test_the_wheel_holds_the_library_the_dashboard_and_data(site):
    version = f"smoothers-{sm.__version__}.dist-info"
    assert {path.name for path in site.iterdir()} - {"bin"} == {"smoothers", "smoothers_dashboard", "assets", version}
    assert list((site / "assets").rglob("*.py")) == [] and (site / "smoothers" / "py.typed").exists()
    assert {path.name for path in site.glob("*.dist-info/licenses/**/*")} >= {"LICENSE", "SOURCES.md"}


@pytest.mark.parametrize("packages", [False, True], ids=["folders", "packages"])
def test_a_users_own_views_and_assets_neither_hide_nor_are_hidden(site, tmp_path, packages):
    own_folders(tmp_path, packages=packages)
    code = f"""
import assets.mine, views.mine
import smoothers as sm

assert sm.__file__.startswith({str(site)!r}) and len(sm.load_example("motorcycle")) == 133
sm.explore(sm.load_example("nile"), show=False, block=False).stop()
"""
    python("-S", "-c", code, cwd=tmp_path, env=os.environ | installed(site))


def test_code_copied_from_release_0_1_finds_its_example(site, tmp_path):
    code = """
from importlib.resources import files
import smoothers as sm

print(files("assets") / "data/motorcycle.csv", len(sm.read_table(files("assets") / "data/motorcycle.csv").frame))
"""
    printed = python("-S", "-c", code, cwd=tmp_path, env=os.environ | installed(site))
    assert printed.split() == [str(site / "assets" / "data" / "motorcycle.csv"), "133"]


def test_the_installed_wheel_fits_and_serves_where_it_can_cache_nothing(site, arrive, tmp_path):
    site = shutil.copytree(site, tmp_path / "site", ignore=shutil.ignore_patterns("__pycache__"))
    own_folders(tmp_path, packages=True)
    for package in list(site.rglob("__init__.py")):
        (package.parent / "__pycache__").touch()  # A file in the folder's place stops even root from writing.
    nowhere = str(site / "smoothers" / "py.typed" / "cache")
    env = {"HOME": nowhere, "XDG_CACHE_HOME": nowhere, "NUMBA_CACHE_DIR": nowhere}
    env["PYTHONPATH"] = os.pathsep.join([str(tmp_path), str(site)])
    command, table = site / "bin" / "smoothers", site / "assets" / "data" / "old_faithful.csv"

    options = ["--x", "waiting_min", "--bandwidth", "sj", "--json"]
    printed = python(command, "fit", table, *options, cwd=tmp_path, env=os.environ | env)
    assert json.loads(printed)["h"] == pytest.approx(
        sm.fit_density(sm.load_example("old_faithful").waiting_min, "sj").bandwidth.h
    )

    def serve(port):
        return [sys.executable, str(command), "serve", "--port", str(port), "--no-browser"]

    with running(serve, env=env, cwd=tmp_path) as server:
        visitor = arrive(server.url).open("density", {"selector": "sj"}, example="old_faithful")
        visitor.until(lambda: visitor.source("density-fit-0"))
        visitor.go_to("Lessons")
        visitor.sees("Start")
        visitor.close()
        assert faults_in(server.log()) == []
