"""`import smoothers` loads a family only when it is used. Each test needs an interpreter that has loaded none."""

import subprocess
import sys
import textwrap
from pathlib import Path

import smoothers as sm


def printed(code):
    command = [sys.executable, "-c", "import sys, smoothers as sm\n" + textwrap.dedent(code)]
    return subprocess.run(command, capture_output=True, text=True, check=True, cwd=Path(__file__).parents[2]).stdout


def test_a_family_loads_when_its_selectors_are_listed_and_a_users_own_still_replaces_ours():
    code = """
        loaded = lambda: [name for name in ("averages", "density", "regression") if f"smoothers.{name}" in sys.modules]
        print(loaded(), "cheng" in sm.registered("density"), loaded())
        mine = sm.register(type("Mine", (sm.Selector,), {"name": "dpi", "family": "regression"}))
        print(sm.DirectPlugIn.name, sm.registered("regression")["dpi"] is mine)
    """
    assert printed(code).splitlines() == ["[] True ['density']", "dpi True"]


def test_threads_that_first_ask_at_once_get_every_name():
    code = """
        from concurrent.futures import ThreadPoolExecutor
        sys.setswitchinterval(1e-5)
        names = ["plots", "fit_regression", "analysis", "run_study", "fit_density", "findings", *sm.__all__]
        print(len(list(ThreadPoolExecutor(6).map(lambda name: getattr(sm, name), names))))
    """
    assert int(printed(code)) == 6 + len(sm.__all__)
