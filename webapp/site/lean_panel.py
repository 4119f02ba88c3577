"""Spares the browser work that Panel and Param would do for a document.

This leans on the insides of the pinned versions, and serves the site only. `webapp.view` runs on
Panel as it comes.
"""

from collections.abc import Callable, MutableMapping, MutableSequence, MutableSet
from copy import copy
from functools import cache
from typing import Any


def share_stylesheets(shared: dict[str, Any]) -> None:
    """Each of our stylesheets is sent once, and Panel's own are not linked.

    `shared` gathers those of one document. Every component would otherwise fetch four, and be
    laid out again as each arrives.
    """
    from bokeh.models import InlineStyleSheet
    from panel.reactive import Reactive

    def properties(component: Any, _document: object = None) -> dict[str, Any]:
        params = component._init_params()
        texts = params.pop("stylesheets", ())
        found = component._process_param_change(params)
        # A name holds a running number, and the same inputs must give the same document.
        found.pop("name", None)
        for text in texts:
            if text not in shared:
                shared[text] = InlineStyleSheet(css=text)
        return found | {"stylesheets": [shared[text] for text in texts]}

    Reactive._get_properties = properties


def copy_parameters_plainly() -> None:
    """A component copies each parameter that it sets or watches. The copy needs no hooks."""
    from param import parameterized

    read, write = object.__getattribute__, object.__setattr__
    is_container: Callable[[type], bool] = cache(
        lambda kind: issubclass(kind, (MutableMapping, MutableSequence, MutableSet))
    )

    def own_copy(parameter: Any, owner: object = None) -> object:
        kind: Any = type(parameter)
        own = kind.__new__(kind)
        for slot in kind._all_slots_:
            value = read(parameter, slot)
            write(
                own, slot, copy(value) if slot != "default" and is_container(type(value)) else value
            )
        write(own, "owner", owner)
        write(own, "watchers", {})
        return own

    parameterized._instantiate_param_obj = own_copy
