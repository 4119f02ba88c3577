"""A field book's set-ups and sights as a table that is searched, paged and corrected in Python."""

import zlib
from collections.abc import Callable, Sequence
from typing import Any

from panel.viewable import Viewable

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.survey.correcting import WrongCorrection
from geocore.survey.correction_text import OUT
from webapp import controls
from webapp.blocks import PAGE_ROWS, Pager
from webapp.book.cells import Page, columns_of_words
from webapp.book.fitted import FittedBook
from webapp.book.leaving_out import putting_back
from webapp.components import Rows
from webapp.controls import render, update
from webapp.pointer import Pointer
from webapp.state import State


class BookTable:
    """`fitted` gives the book as the inputs now stand, with its field's key."""

    def __init__(self, state: State, fitted: Callable[[], tuple[str, FittedBook] | None]) -> None:
        self._state, self._fitted, self._pager = state, fitted, Pager(state)
        self._search, self._only_corrected, self._work = "", False, state.work
        # The row that is to take the focus, and counts that tell the browser what is new.
        self._sought: int | None = None
        self._searches = self._messages = 0
        self._box = controls.text_input(
            state, _("Search"), self._look_for, "unlabelled grow", {"name": "book-search"}
        )
        self._box.placeholder = _("Search ids and codes")
        self._filter = controls.tick(
            state, _("Only corrected"), self._choose_corrected, "", {"name": "book-corrected"}
        )
        self._tools = controls.box("remark book-tools", self._box, self._filter)
        self._rows = Rows(css_classes=["book"], margin=0, stylesheets=[controls.stylesheet("book")])
        self._rows.on_msg(lambda event: state.act(lambda: self.receive(event.data)))
        self._hint = controls.pane("hint")
        self._layout = controls.box("stack book", attributes={"id": "book"})

    def _look_for(self, text: str) -> None:
        self._search, self._pager.page, self._sought = text, 0, None

    def _choose_corrected(self, is_on: bool) -> None:
        self._only_corrected, self._pager.page, self._sought = is_on, 0, None

    def turn_to(self, number: int) -> None:
        self._search, self._only_corrected, self._work = "", False, self._state.work
        self._pager.page, self._sought = number // PAGE_ROWS, number
        self._searches += 1

    def _stamp(self, key: str) -> str:
        """Of the text whose rows the numbers count."""
        return str(zlib.crc32(self._state.values[key].encode(errors="replace")))

    def receive(self, message: dict[str, Any]) -> None:
        state, (stamp, row, what) = self._state, message["value"].split()
        self._messages += 1
        key, fitted = self._fitted() or ("", None)
        if fitted is None or stamp != self._stamp(key) or int(row) >= len(fitted.book.rows):
            raise GeocoreError(_("The measurements changed meanwhile. Make that correction again."))
        book, number, name = fitted.book, int(row), f"{key}.corrections"
        if message["send"] == "plan":
            state.pointer = Pointer(state.work, fitted.ends(number), number)
        elif message["send"] == "edit":
            state.edit({name: book.changed(number, what, message["text"])})
        elif message["send"] == "tick" and message["checked"]:
            state.edit({name: book.changed(number, OUT)})
        elif message["send"] == "use":
            words = columns_of_words(fitted, number, ("direction", "zenith", "distance", "rise"))
            state.edit(putting_back(state, key, fitted, number, words.get(what, "")))
        else:
            state.edit({name: book.without([(number, what)])})

    def _listed(self, fitted: FittedBook) -> Sequence[int]:
        """A set-up that is found brings all its sights."""
        book, wanted = fitted.book, self._search.strip().casefold()
        numbers = sorted(book.placed) if self._only_corrected else range(len(book.rows))
        if not wanted:
            return numbers

        def is_found(number: int) -> bool:
            has_code = "code" in book.rows[number].values
            texts = *book.ends(number), book.text(number, "code") if has_code else ""
            return any(wanted in text.casefold() for text in texts)

        return list(filter(is_found, numbers))

    def draw(self, key: str, fitted: FittedBook) -> Viewable:
        state, book, error = self._state, fitted.book, self._state.outcome().error
        if self._work != state.work:
            self._work, self._only_corrected = state.work, False
            self._look_for("")
        listed = self._listed(fitted)
        shown = [listed[place] for place in self._pager.rows(len(listed))]
        # Each sight stands under its set-up, on whatever page that began.
        numbers = sorted({*shown, *(book.rows[number].setup for number in shown)})
        wrong = error if isinstance(error, WrongCorrection) else None
        page = Page(fitted, numbers, state.pointed, wrong)
        sought = {self._sought: self._searches}
        stamp = self._stamp(key)
        place = f"{stamp} {self._pager.page} {self._only_corrected} {self._search}"
        html = render("book", page, stamp, place, sought, self._messages, template="book.html")
        update(self._rows, html=html)
        controls.show_text(self._box, self._search)
        update(self._filter, value=self._only_corrected)
        hint = _(
            "Type over a value and press Enter; the file stays as it came. v is the residual, "
            "computed minus measured."
        )
        update(self._hint, object=render("plain", hint if shown else _("No row matches.")))
        pager = self._pager.draw(len(listed))
        controls.fill(self._layout, [self._tools, self._rows, self._hint, pager])
        return self._layout
