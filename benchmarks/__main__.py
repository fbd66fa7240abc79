"""``make bench``: every suite, or those named, as in ``make bench ARGS="speed scaling"``. Exits with 1 on a miss."""

import argparse
import platform
import sys
from importlib import import_module

from benchmarks.report import show
from smoothers.core.compiled import cores

SUITES = {
    "speed": ("Speed", "speed", "rows"),
    "scaling": ("Ten times the rows", "scaling", "rows"),
    "pairs": ("Real column pairs", "pictures", "rows"),
    "situations": ("Situations with a known truth", "situations", "rows"),
    "surfaces": ("Several predictors", "surfaces", "rows"),
    "mgcv": ("Real noise, beside R", "noise", "beside_r"),
    "options": ("What the options for real noise cost", "noise", "costs"),
    "notes": ("Notes and prediction bands", "notes", "rows"),
    "densities": ("Densities of real columns", "densities", "rows"),
    "averages": ("Intervals of averages", "averages", "rows"),
    "columns": ("Every selector on real columns", "real_data", "robustness"),
    "files": ("Reading files", "files", "rows"),
    "sliders": ("Slider to repaint", "dashboard", "sliders"),
    "overview": ("The Overview", "dashboard", "overview"),
    "first": ("The first run", "dashboard", "first_run"),
    "starts": ("Starting", "dashboard", "starts"),
    "class": ("A class", "classroom", "rows"),
}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
names = parser.parse_args().suites or list(SUITES)
if unknown := set(names) - set(SUITES):
    parser.error(f"There is no suite {', '.join(sorted(unknown))}. Choose from {', '.join(SUITES)}.")
print(f"{platform.system()} on {platform.machine()}, {cores()} cores, Python {platform.python_version()}")
rows = []
for title, module, function in map(SUITES.get, names):
    rows += show(title, getattr(import_module(f"benchmarks.{module}"), function)())
missed = sum(row.met is not None and not row.met for row in rows)
print(f"\n{sum(bool(row.met) for row in rows)} targets met, {missed} missed.")
sys.exit(bool(missed))
