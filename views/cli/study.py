"""``smoothers study``."""

import argparse
import json
import os
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

import smoothers as sm
from smoothers.analysis import bandwidth_from
from smoothers.studies import MODELS, PRESETS, REFERENCES, TABLES, rerun_tables, scope

from .common import write_csv, write_text

_ROWS, _REPLICATIONS = 100, 200
# The file of the tables has this coarser column too, which programs written for version 0.1 read.
_REPRODUCED = {"agrees": "yes", "lower error": "yes", "differs": "NO", "not judged": "no limits"}


def add_to(commands: Any) -> None:
    study = commands.add_parser("study", help="compare selectors by simulation, or rerun the papers' tables")
    what = study.add_mutually_exclusive_group(required=True)
    what.add_argument("model", nargs="?", metavar="MODEL", help=", ".join(MODELS))
    what.add_argument("--tables", nargs="*", choices=TABLES, help="rerun these papers' tables (default: all of them)")
    what.add_argument("--preset", choices=PRESETS, metavar="NAME", help=f"a ready-made study: {', '.join(PRESETS)}")
    help = (
        f"a name, a number, one of {', '.join(REFERENCES)}, or such as 'dpi(blocks=2)' or 'my label: dpi(blocks=2)'; "
        "repeat it for more (default: auto and optimal)"
    )
    study.add_argument("--selector", action="append", metavar="NAME", help=help)
    study.add_argument("--n", type=int, help=f"rows in each sample (default: {_ROWS}, or the preset's)")
    study.add_argument(
        "--replications", type=int, help=f"default: {_REPLICATIONS}; for a table or a preset, the full number"
    )
    study.add_argument("--noise", type=float, default=1.0, help="multiplies the model's noise sd")
    study.add_argument("--seed", type=int, default=0)
    where = study.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, help="threads (default: one per core)")
    where.add_argument("--dask", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    beside = "with the version beside it in FILE-metadata.json"
    study.add_argument("--out", type=Path, metavar="FILE", help=f"write every row as CSV, {beside}")
    study.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    if options.out and (options.out.is_dir() or not os.access(options.out.parent, os.W_OK)):
        raise sm.DataError(f"Cannot write '{options.out}'. Name a file in a folder that exists.")
    with _executor(options) as executor:
        frame = _study(options, executor) if options.tables is None else _tables(options, executor)
    if options.out:
        write_csv(frame, options.out)
        if options.out.is_file() and not options.out.is_symlink():  # Not beside /dev/stdout.
            made = json.dumps({"version": sm.__version__}, indent=2)
            write_text(made + "\n", options.out.with_name(f"{options.out.name}-metadata.json"))


def _study(options: argparse.Namespace, executor: Executor | None) -> pd.DataFrame:
    if preset := PRESETS.get(options.preset):
        model, selectors, n, replications = preset.model, [*preset.variants], preset.sizes[0], preset.replications
    else:
        model, selectors, n, replications = options.model, [], _ROWS, _REPLICATIONS
    selectors += [_variant(typed, scope(model).family) for typed in options.selector or ()]
    n = n if options.n is None else options.n
    replications = replications if options.replications is None else options.replications
    with tqdm(total=replications, unit="sample", leave=False) as bar:
        study = sm.run_study(
            model, selectors or ["auto", "optimal"], n, replications, options.seed, executor,
            noise=options.noise, progress=lambda done: bar.update(done - bar.n),
        )  # fmt: skip
    frames = [study.summary().dropna(axis=1, how="all"), study.ranking(), *([study.comparison()] if preset else [])]
    print(study, *(_shown(frame) for frame in frames if len(frame)), sep="\n\n")
    return study.to_frame()


def _variant(typed: str, family: sm.Family) -> sm.Variant:
    """From a selector, perhaps after a label and a colon."""
    label, _, choice = typed.rpartition(":")
    return sm.Variant(bandwidth_from(choice.strip(), family), label.strip())


def _tables(options: argparse.Namespace, executor: Executor | None) -> pd.DataFrame:
    with tqdm(unit="setting", leave=False) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        frame = rerun_tables(options.tables or TABLES, options.replications, executor, progress=progress)
    counts = Counter(frame.verdict)
    verdict = (
        f"{counts['agrees']} figures agree with the papers', {counts['lower error']} have a lower error, "
        f"and {counts['differs']} differ. {counts['not judged']} more are not judged."
    )
    print(_shown(frame), verdict, sep="\n\n")
    return frame.assign(reproduced=frame.verdict.map(_REPRODUCED))


def _shown(frame: pd.DataFrame) -> str:
    return frame.to_string(index=False, na_rep="", float_format=lambda value: f"{value:.4g}")


@contextmanager
def _executor(options: argparse.Namespace) -> Iterator[Executor | None]:
    if options.dask:
        try:
            from distributed import Client

            client = Client(options.dask, timeout=10)
        except ImportError as error:
            raise sm.DataError("--dask needs Dask. Install the extra: smoothers[dask].") from error
        except (OSError, ValueError) as error:
            raise sm.DataError(f"Cannot reach a Dask scheduler at '{options.dask}'.") from error
        with client:
            yield client.get_executor()
    elif options.workers is None:
        yield None
    elif options.workers < 1:
        raise sm.DataError("--workers must be at least 1.")
    else:
        with ThreadPoolExecutor(options.workers) as pool:
            yield pool
