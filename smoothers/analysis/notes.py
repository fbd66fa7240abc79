"""The notes of several groups as one short list."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from smoothers.core.notes import Note, as_note


def by_seriousness(notes: Iterable[str]) -> list[Note]:
    """Without repeats: the serious notes, then those with a remedy, then the rest."""
    return sorted(map(as_note, dict.fromkeys(notes)), key=lambda note: (not note.serious, note.remedy is None))


def merged(notes: Mapping[str, Sequence[str]]) -> list[Note]:
    """One note for each kind of remark that any group has, by the groups' labels. It names the groups concerned."""
    kinds: dict[tuple[str, int], dict[str, Note]] = {}
    for label, own in notes.items():
        seen: Counter[str] = Counter()
        for note in map(as_note, own):
            kind = re.sub(r"[\d.,]+", "", note) if note.code == "other" else note.code
            kinds.setdefault((kind, seen[kind]), {})[label] = note
            seen[kind] += 1
    return [_one(alike, len(notes)) for alike in kinds.values()]


def _one(alike: Mapping[str, Note], groups: int) -> Note:
    label, note = max(alike.items(), key=lambda item: (item[1].serious, item[1].remedy is not None))
    others = [other for other in alike if other != label]
    if not label or (len(alike) == groups > 1 and len(set(alike.values())) == 1):
        return note
    if not others:
        return note.reworded(f"{label}: {note}")
    rest = "the other groups" if len(alike) == groups > 2 else "; ".join(others)
    return note.reworded(f"{label}: {note} Likewise for {rest}.")
