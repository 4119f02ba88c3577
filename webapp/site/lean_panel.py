"""Spares the browser work that Panel and Bokeh would do for a document.

This leans on the insides of the pinned versions, and serves the site only. `webapp.view` runs on
Panel as it comes.
"""

from collections.abc import Callable, Iterator, MutableMapping, MutableSequence, MutableSet
from contextlib import contextmanager
from copy import copy
from functools import cache
from typing import Any


def share_stylesheets() -> None:
    """For one document: each of our stylesheets is sent once, and Panel's own are not linked.

    Every component would otherwise fetch four, and be laid out again as each arrives.
    """
    from bokeh.models import InlineStyleSheet
    from panel.reactive import Reactive

    shared: dict[str, InlineStyleSheet] = {}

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


@cache
def remember_defaults() -> None:
    """Bokeh works out each unset property's default afresh at every look, and looks very often."""
    from bokeh.core.has_props import HasProps
    from bokeh.core.property.descriptors import PropertyDescriptor
    from bokeh.core.property.wrappers import PropertyValueDict, PropertyValueList, PropertyValueSet

    find_default, is_unstable = (
        PropertyDescriptor._get_default,
        PropertyDescriptor.has_unstable_default,
    )
    defaults: dict[tuple[object, type], object] = {}
    unstable: dict[tuple[object, type], bool] = {}
    # Most defaults that each model must have for itself are empty containers.
    containers = (PropertyValueDict, PropertyValueList, PropertyValueSet)
    empty: dict[tuple[object, type], type] = {}
    make_default = PropertyDescriptor.instance_default

    def has_unstable_default(descriptor: Any, model: Any) -> bool:
        key = descriptor, type(model)
        if key not in unstable:
            unstable[key] = is_unstable(descriptor, model)
        return unstable[key]

    def default_of(descriptor: Any, model: Any) -> object:
        key = descriptor, type(model)
        if "__themed_values__" in model.__dict__ or has_unstable_default(descriptor, model):
            return find_default(descriptor, model)
        if key not in defaults:
            defaults[key] = find_default(descriptor, model)
        return defaults[key]

    def instance_default(descriptor: Any, model: Any) -> object:
        key = descriptor, type(model)
        if "__themed_values__" in model.__dict__:
            return make_default(descriptor, model)
        if key in empty:
            return empty[key]()
        default = make_default(descriptor, model)
        if type(default) in containers and not default:
            empty[key] = type(default)
        return default

    # Bokeh's own raises and catches an error for a model with no theme.
    HasProps.themed_values = lambda model: model.__dict__.get("__themed_values__")
    PropertyDescriptor.instance_default = instance_default
    PropertyDescriptor._get_default = default_of
    PropertyDescriptor.has_unstable_default = has_unstable_default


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


@contextmanager
def models_counted_once(document: Any) -> Iterator[None]:
    """Bokeh's own `freeze` walks the whole document at its end, though no model came or went."""
    models, changes = document.models, []
    models._push_freeze()
    models.invalidate = lambda: changes.append(True)
    try:
        yield
    finally:
        del models.invalidate
        models._freeze_count -= 1
        if changes:
            models.recompute()
