"""The Overview page's controls, and the streaming of its pictures."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from smoothers.findings import outcome_among

from ...data.datasets import Dataset
from ...session.runner import Runner
from ...session.store import Store
from ...widgets import scope, text
from ...widgets.controls import Choice, button, stack
from ..base import Page, Settings
from .cards import Card, Cards
from .result import Look

_ALL_PAIRS = "All pairs\u2060"  # The word joiner tells it from a column of that name.
_CURVES = 8  # At first, and for each press of the button: two rows on a laptop.
_FIRST_BATCH, _BATCH = 0.1, 0.3  # Seconds of drawing before the page's first update, and between later ones.

Job = tuple[Cards, Callable[[], Card]]


class OverviewPage(Page):
    example = "penguins"

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.dataset: Dataset | None = None
        help = "Rank the other columns by how well each predicts this one."
        self.y = self.form.add("y", Choice("Explain", {_ALL_PAIRS: None}, help), from_data=True)
        self._wanted = _CURVES
        self._sentence, self._method = text.pane(min_height=50, margin=(8, 10, 0, 10)), text.pane(margin=(0, 10))
        self._curves, self._columns = Cards(self._open), Cards(self._open)
        self._more = button("More curves", self._show_more, icon="expand_more", variant="text", visible=False)
        self._runner = Runner(self._fail)
        self.controls = stack(self.y.view)
        self.main = stack(self._sentence, self._method, self._curves, self._more, self._columns)

    def show(self, settings: Settings | None = None) -> list[str]:
        dataset, shared = self.store.dataset, self.store.scope
        shared.attach(self.refresh, splits=False)
        problems = [] if settings is None else shared.apply(settings, afresh=True)
        if dataset is not self.dataset or settings is not None:
            self.dataset, responses = dataset, dataset.columns.responses
            self.y.offer({_ALL_PAIRS: None} | {name: name for name in responses}, outcome_among(responses))
            self._clear(text.paragraph("Working…", "sentence"))
        problems += self.form.apply({k: v for k, v in (settings or {}).items() if k not in scope.SETTINGS})
        self.refresh()
        return problems

    def settings(self) -> dict[str, object]:
        return self.form.values() | self.store.scope.values()

    def adjust(self, name: str) -> None:
        self._wanted = _CURVES

    def refresh(self) -> None:
        if self.dataset is not None:
            shared = self.store.scope.values()
            look = partial(Look.at, self.dataset, self.store.scope.filters, shared["weights"] or shared["frequencies"])
            self._runner.cancel()
            self._runner.submit(look, self._begin)

    def hide(self) -> None:
        self._runner.cancel()
        self.store.scope.detach()

    def close(self) -> None:
        self._runner.cancel()
        self.dataset = None
        self._clear("")

    def _begin(self, look: Look) -> None:
        response = self.y.value
        relations = look.relations(response)
        self._sentence.object = text.paragraph(look.sentence(response), "sentence")
        self._method.object = text.paragraph(look.method(), "quiet")
        self._more.visible = len(relations) > self._wanted
        jobs: list[Job] = [(self._curves, partial(look.curve, each)) for each in relations[: self._wanted]]
        self._stream(jobs + [(self._columns, partial(look.column, name)) for name in look.columns()], [])

    def _stream(self, jobs: Sequence[Job], made: list[Card]) -> None:
        """Show the cards that are ``made``, and ask for the next few."""
        for grid, heading in ((self._curves, "The strongest curves"), (self._columns, "Each column")):
            cards = [card for (owner, _), card in zip(jobs, made, strict=False) if owner is grid]
            if cards != grid.cards and (cards or not any(owner is grid for owner, _ in jobs)):
                grid.fill(heading * bool(cards), cards)
        if len(made) < len(jobs):
            batch = partial(_batch, jobs[len(made) :], _BATCH if made else _FIRST_BATCH)
            self._runner.submit(batch, lambda more: self._stream(jobs, made + more))
        else:
            self.store.param.trigger("settled")

    def _show_more(self) -> None:
        self._wanted += _CURVES
        self.refresh()

    def _open(self, card: Card) -> None:
        assert card.page is not None
        self.store.chosen = True  # Otherwise that page would open its own example.
        self.store.open(card.page, settings={**card.settings, **self.store.scope.values()})

    def _clear(self, markup: str) -> None:
        self._sentence.object, self._method.object, self._more.visible, self._wanted = markup, "", False, _CURVES
        for grid in (self._curves, self._columns):
            grid.fill("", [])

    def _fail(self, message: str) -> None:
        self._clear(text.paragraph(message, "problem"))
        self.store.param.trigger("settled")


def _batch(jobs: Sequence[Job], seconds: float) -> list[Card]:
    deadline, cards = time.monotonic() + seconds, []
    for _, make in jobs:
        cards.append(make())
        if time.monotonic() > deadline:
            break
    return cards
