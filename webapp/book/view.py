"""A book's part of the result: the ways from findings to its rows, and the fold over its table."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from panel.viewable import Viewable

from geocore.base.i18n import _
from geocore.survey.correcting import WrongCorrection
from webapp import controls
from webapp.book.fitted import FittedBook, doubts_of
from webapp.components import Rows
from webapp.controls import render, update
from webapp.pointer import Pointer
from webapp.state import Outcome, State

if TYPE_CHECKING:
    from webapp.book.table import BookTable


class BookView:
    def __init__(self, state: State) -> None:
        self._state, self._route = state, state.route
        self._made: tuple[Outcome, tuple[str, FittedBook] | None] | None = None
        self._followed: Pointer | None = None
        self._wrong = ""
        self._fold = controls.toggle(
            state, _("Correct the measurements"), "section", {"name": "fold-book"}
        )

    def _fitted(self) -> tuple[str, FittedBook] | None:
        outcome = self._state.outcome()
        if self._made is None or self._made[0] is not outcome:
            books = outcome.inputs.books.items()
            fitted = ((key, FittedBook(book, outcome.report)) for key, book in books)
            self._made = outcome, next(fitted, None)
        return self._made[1]

    @cached_property
    def _table(self) -> "BookTable":
        from webapp.book.table import BookTable

        return BookTable(self._state, self._fitted)

    @cached_property
    def _leads(self) -> Rows:
        made = Rows(css_classes=["leads"], margin=0, stylesheets=[controls.stylesheet("book")])
        made.on_msg(lambda event: self._state.act(lambda: self._lead(event.data)))
        return made

    @cached_property
    def _drop(self) -> Viewable:
        about = {"name": "drop-corrections", **controls.ONE_CLICK}
        return controls.button(self._state, _("Drop them"), self._drop_misfits, "apart", about)

    def _lead(self, message: dict[str, Any]) -> None:
        _key, fitted = self._fitted() or ("", None)
        if fitted and (number := fitted.row_named(message["value"])) is not None:
            self._state.pointer = Pointer(self._state.work, fitted.ends(number), number, True)

    def _drop_misfits(self) -> None:
        for key, book in self._state.outcome().inputs.books.items():
            self._state.edit_undoably(
                {f"{key}.corrections": book.without_misfits()},
                _("Corrections that were dropped: {count}.", count=len(book.misfits)),
            )

    def _open_at(self, number: int | None) -> None:
        if number is not None:
            update(self._fold, value=True)
            self._table.turn_to(number)

    def _follow(self, fitted: FittedBook) -> None:
        """The table opens by itself where the user was led to it, or a correction is refused."""
        pointer, error = self._state.pointed, self._state.outcome().error
        if pointer and pointer.leads and pointer is not self._followed:
            self._followed = pointer
            self._open_at(fitted.row_between(*pointer.ends) if pointer.row is None else pointer.row)
        if (
            isinstance(error, WrongCorrection)
            and not self._fold.value
            and str(error) != self._wrong
        ):
            self._open_at(error.number)
        self._wrong = str(error)

    def draw(self) -> tuple[list[Viewable | None], list[Viewable | None]]:
        """What stands under the verdict, and what under the answer."""
        key, fitted = self._fitted() or ("", None)
        if self._route != self._state.route:
            self._route = self._state.route
            update(self._fold, value=False)
        if fitted is None:
            return [], []
        drop = self._drop if fitted.book.misfits else None
        if not fitted.book.has_rows:
            return [drop], []
        self._follow(fitted)
        leads = None
        if doubts_of(fitted.report) and fitted.leads:
            leads = self._leads
            update(leads, html=render("leads", fitted.leads, template="book.html"))
        table = self._table.draw(key, fitted) if self._fold.value else None
        return [drop, leads], [self._fold, table]
