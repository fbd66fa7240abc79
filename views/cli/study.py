"""``smoothers study``."""

import argparse
import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

import smoothers as sm
from smoothers.studies import reproduce, scope
from smoothers.studies.catalogue import MODELS

from .common import bandwidth_from, write_csv

_REPLICATIONS = 200


def add_to(commands: Any) -> None:
    study = commands.add_parser("study", help="compare selectors by simulation, or rerun the papers' tables")
    what = study.add_mutually_exclusive_group(required=True)
    what.add_argument("model", nargs="?", metavar="MODEL", help=", ".join(MODELS))
    what.add_argument(
        "--tables", nargs="*", choices=reproduce.REPLICATIONS, help="rerun these papers' tables (default: all of them)"
    )
    help = "a name, 'optimal', a number, or such as 'dpi(blocks=2)'; repeat it for more (default: auto and optimal)"
    study.add_argument("--selector", action="append", metavar="NAME", help=help)
    study.add_argument("--n", type=int, default=100, help="rows in each sample (default: 100)")
    study.add_argument("--replications", type=int, help=f"default: {_REPLICATIONS}; for a table, the full number")
    study.add_argument("--noise", type=float, default=1.0, help="multiplies the model's noise sd")
    study.add_argument("--seed", type=int, default=0)
    where = study.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, help="threads (default: one per core)")
    where.add_argument("--dask", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    study.add_argument("--out", type=Path, metavar="FILE", help="write every row as CSV")
    study.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    if options.out and (options.out.is_dir() or not os.access(options.out.parent, os.W_OK)):
        raise sm.DataError(f"Cannot write '{options.out}'. Name a file in a folder that exists.")
    with _executor(options) as executor:
        frame = _study(options, executor) if options.model else _tables(options, executor)
    if options.out:
        write_csv(frame, options.out)


def _study(options: argparse.Namespace, executor: Executor | None) -> pd.DataFrame:
    family = scope(options.model).family
    selectors = [bandwidth_from(typed, family) for typed in options.selector or ["auto", "optimal"]]
    replications = _REPLICATIONS if options.replications is None else options.replications
    with tqdm(total=replications, unit="sample", leave=False) as bar:
        study = sm.run_study(
            options.model, selectors, options.n, replications, options.seed, executor,
            noise=options.noise, progress=lambda done: bar.update(done - bar.n),
        )  # fmt: skip
    print(study, _shown(study.summary().dropna(axis=1, how="all")), _shown(study.ranking()), sep="\n\n")
    return study.to_frame()


def _tables(options: argparse.Namespace, executor: Executor | None) -> pd.DataFrame:
    groups = tqdm(reproduce.settings(options.tables or reproduce.REPLICATIONS), unit="setting", leave=False)
    frame = pd.DataFrame([row for group in groups for row in reproduce.rerun(group, options.replications, executor)])
    counts = frame.reproduced.value_counts()
    print(_shown(frame), f"{counts.get('yes', 0)} figures reproduce, and {counts.get('NO', 0)} do not.", sep="\n\n")
    return frame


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
