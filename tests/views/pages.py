"""Shared by the tests of the pages without a browser. With no server, their work runs at once."""

import numpy as np
import pandas as pd

from views.sharing.links import Link
from views.shell import Shell

PAGES = ["curve", "density", "surface", "variance", "averages"]


def shown(shell):
    return shell.pages[shell.store.page]


def opened(page, frame, folder, name="table.csv"):
    """A visitor's dashboard, on this page, with ``frame`` as their own file."""
    frame.to_csv(path := folder / name, index=False)
    return Shell(Link(page), path)


def move(control, value):
    """As the visitor would."""
    control.set(value)
    control.notify()


def every_kind(n=160):
    """A column of each kind that files hold."""
    rng = np.random.default_rng(0)
    size = rng.lognormal(size=n)
    return pd.DataFrame(
        {
            "id": np.arange(n) + 1000,
            "size": size,
            "change": np.log(size) + rng.normal(0, 0.5, n),
            "visits": rng.poisson(3, n),
            "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(400, size=n), "D"),
            "clock": [f"{minute // 60:02}:{minute % 60:02}" for minute in rng.integers(1440, size=n)],
            "stars": rng.integers(1, 6, n),
            "flag": rng.integers(2, size=n),
            "answer": rng.choice(["yes", "no"], n),
            "region": rng.choice(["north", "south", "west"], n),
            "name": [f"person {k}" for k in range(n)],
            "same": 1,
            "empty": np.nan,
        }
    )
