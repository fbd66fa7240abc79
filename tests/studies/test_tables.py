"""Some of the papers' tables, each within its limits. ``make tables`` reruns them all."""

import pytest

from smoothers.studies import reproduce

GROUPS = {(group[0].model, group[0].n): group for group in reproduce.settings(["rsw", "goh", "nk"])}


@pytest.mark.parametrize(
    ("model", "n", "replications"),
    [*((f"rsw-{k}", n, 300) for k in (1, 2, 3) for n in (100, 500)), ("average-density", 50, None), ("vs-2", 500, 100)],
)
def test_the_table_reproduces(model, n, replications):
    rows = list(reproduce.rerun(GROUPS[model, n], replications))
    assert [row for row in rows if row["reproduced"] == "NO" or row["failed"]] == []
    assert any(row["reproduced"] == "yes" for row in rows)
