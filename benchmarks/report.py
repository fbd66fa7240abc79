"""Rows of results, printed as Markdown."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """``met`` is None where there is no target. It covers the accuracy ``check`` as well as the speed."""

    work: str
    ours: str
    peer: str = ""
    ratio: str = ""
    target: str = ""
    check: str = ""
    met: bool | None = None


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.{0 if seconds >= 0.01 else 1}f} ms"


def faster(work: str, ours: float, peer: str, theirs: float, target: float, check: str, right: bool) -> Row:
    """We should be at least ``target`` times as fast."""
    ratio = theirs / ours
    shown = f"{ratio:.{0 if ratio >= 20 else 1}f}× as fast"
    return Row(
        work, duration(ours), f"{peer}: {duration(theirs)}", shown, f"≥ {target:g}×", check, right and ratio >= target
    )


def within(work: str, ours: float, peer: str, theirs: float, target: float, check: str = "", right: bool = True) -> Row:
    """We should take at most ``target`` times as long."""
    ratio = ours / theirs
    shown = f"{ratio:.{1 if ratio >= 2 else 2}f}× the time"
    return Row(
        work, duration(ours), f"{peer}: {duration(theirs)}", shown, f"≤ {target:g}×", check, right and ratio <= target
    )


def show(title: str, rows: Iterable[Row]) -> list[Row]:
    """Print each row as it arrives."""
    print(f"\n## {title}\n\n| Work | Ours | Peer | Ratio | Target | Check | Met |\n{'|---' * 7}|", flush=True)
    shown = []
    for row in rows:
        verdict = "" if row.met is None else "yes" if row.met else "NO"
        print(
            f"| {' | '.join((row.work, row.ours, row.peer, row.ratio, row.target, row.check, verdict))} |", flush=True
        )
        shown.append(row)
    return shown
