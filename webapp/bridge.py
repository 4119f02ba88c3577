"""Carries the Bokeh document between the worker and the page, as JSON.

Everything that leans on Bokeh's and Panel's internals is kept in this file.
"""

import gc
import json
from typing import Any

from bokeh.core.serialization import Serializer
from bokeh.document import Document

from webapp.shell import Shell

_PAGE = "page"


class Bridge:
    def __init__(self) -> None:
        self._document = Document()
        self._shell = Shell(self._document)
        self._events: list[Any] = []
        self._document.on_change(self._collect)
        # The libraries' objects live for ever; collections need not walk them again and again.
        gc.freeze()
        gc.enable()

    def _collect(self, event: Any) -> None:
        if event.setter != _PAGE:
            self._events.append(event)

    def whole_document(self) -> str:
        self._events.clear()
        return json.dumps(self._document.to_json(deferred=False))

    def exchange(self, patch: str) -> str:
        """Apply the page's patch, and return all that follows from it as one patch."""
        self._document.apply_json_patch(json.loads(patch), setter=_PAGE)
        events, self._events = self._events, []
        serializer = Serializer(references=self._document.models.synced_references, deferred=False)
        encoded = serializer.encode(events)
        self._document.models.flush_synced(lambda model: not serializer.has_ref(model))
        return json.dumps({"events": encoded})
