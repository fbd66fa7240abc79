"""A visitor's own table, with the bytes that it was read from, counted against the server's memory."""

import copy
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from smoothers import DataError
from smoothers.tables import MAX_BYTES

from ..serving import memory
from . import sources
from .datasets import Dataset
from .picks import Picks

READING = 5  # At its peak, reading takes about this many times a file's size.
_IN_USE = 3  # With its fits, a table takes about this many times the size of its frame.


@dataclass(frozen=True)
class Original:
    """A file as it arrived, and the arguments of `smoothers.read_table` to read it with.

    Attributes:
        ticket: What the browser knows it by.
    """

    name: str
    content: bytes
    options: Mapping[str, Any] = field(default_factory=dict)
    ticket: str = field(default_factory=lambda: secrets.token_hex(8))


@dataclass(frozen=True, eq=False)
class Own:
    """``size`` is the bytes that it counts for."""

    original: Original
    dataset: Dataset
    size: int = 0

    @classmethod
    def read(cls, original: Original) -> Self:
        """Slow. Raises DataError if the file cannot be read, or finds no room."""
        name, content = original.name, original.content
        done = memory.budget.charge(original, READING * len(content), f"'{name}'")
        try:
            dataset = sources.uploaded(name, content, **original.options)
        finally:
            done()
            memory.sweep_soon()
        size = _size(dataset) + len(content)
        memory.budget.charge(dataset.frame, size, f"'{name}'")
        return cls(original, dataset.prepare(), size)

    def again(self) -> Self:
        """The same table for another session."""
        return replace(self, dataset=afresh(self.dataset))


def read_served(file: Path) -> Own:
    """The table of ``smoothers serve FILE``, which all visitors share, and which counts against none of them."""
    try:
        if file.stat().st_size > MAX_BYTES:
            raise too_large(file.name)
        content = file.read_bytes()
    except OSError as error:
        raise DataError(f"'{file}' could not be opened: {error.strerror}.") from error
    return Own(Original(file.name, content), sources.uploaded(file.name, content).prepare())


def too_large(name: str) -> DataError:
    return DataError(f"'{name}' is larger than the limit of {MAX_BYTES // 10**6} MB. Save fewer rows or columns.")


def simulated(**source: Any) -> Dataset:
    """A sample from a model, which counts like an upload. Slow."""
    dataset = sources.simulated(**source)
    memory.budget.charge(dataset.frame, _size(dataset), "This sample")
    return dataset.prepare()


def afresh(dataset: Dataset) -> Dataset:
    """A table that shares the rows, which nothing changes, but none of the choices or results."""
    other = copy.copy(dataset)
    other.picks, other.scope, other.memory = Picks(), {}, replace(dataset).memory
    return other


def _size(dataset: Dataset) -> int:
    return _IN_USE * int(dataset.frame.memory_usage(deep=True).sum())
