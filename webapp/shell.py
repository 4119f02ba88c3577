"""The Panel application: two sheets and a pool of plots around one session."""

import logging
from typing import Any

from bokeh.document import Document

from geocore.base.i18n import _, speaking
from webapp.plots import ChartPlot, plot_name
from webapp.session import Message, Session
from webapp.widgets import Sheet


class Shell:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._session = Session(plot_name)
        self._plots: dict[str, ChartPlot] = {}
        self._form, self._result = Sheet(element="form"), Sheet(element="result")
        # Every request comes through this one channel, so a click cannot overtake an edit.
        self._form.on_msg(self._on_request)
        for sheet in (self._form, self._result):
            document.add_root(sheet.get_root(document, preprocess=False))

    def _on_request(self, event: Any) -> None:
        with speaking(event.data["language"]):
            self._form.send(self.answer(event.data))

    def answer(self, request: Message) -> Message:
        try:
            reply = self._session.answer(request)
            if request["type"] == "show" and "error" not in reply:
                self._show(request["theme"])
            return reply
        except ModuleNotFoundError as missing:
            # Most modules arrive after the first result. The page fetches them and asks again.
            return {"missing": missing.name}
        except MemoryError:
            return {"error": _("The browser ran out of memory. Split the list into parts.")}
        except Exception as fault:
            logging.exception("request failed")
            return {
                "error": _(
                    "geocore failed on this input ({fault}). Your inputs are kept; please report "
                    "it.",
                    fault=type(fault).__name__,
                )
            }

    def _show(self, theme: str) -> None:
        view = self._session.view
        for count, chart in enumerate(view.charts, 1):
            name = plot_name(view.charts[:count])
            if is_new := name not in self._plots:
                self._plots[name] = ChartPlot(name, chart)
            self._plots[name].draw(chart, theme)
            if is_new:
                self._document.add_root(self._plots[name].model)
        self._form.html, self._result.html = view.form, view.result
