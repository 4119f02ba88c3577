"""Spares the browser work that Bokeh would do for a document.

This leans on the insides of the pinned version, and serves the site only.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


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


@cache
def skip_unset_properties() -> None:
    """A model has some sixty properties and sets a few. Bokeh asks each of them, at every turn."""
    from bokeh.core.has_props import HasProps
    from bokeh.core.property.singletons import Intrinsic, Undefined
    from bokeh.core.property.wrappers import PropertyValueContainer
    from bokeh.model import util

    all_values = HasProps.properties_with_values
    unstable: dict[type, list[Any]] = {}

    def initialise(model: Any, /, **properties: object) -> None:
        super(HasProps, model).__init__()
        vars(model).update(
            _property_values={}, _unstable_default_values={}, _unstable_themed_values={}
        )
        for name, value in properties.items():
            if value is not Undefined and value is not Intrinsic:
                setattr(model, name, value)
        if (kind := type(model)) not in unstable:
            descriptors = map(kind.lookup, kind.properties(_with_props=True))
            unstable[kind] = [each for each in descriptors if each.has_unstable_default(model)]
        for descriptor in unstable[kind]:
            if descriptor.name not in properties:
                descriptor._get(model)
        model._initialized = True

    def values(
        model: Any, *, include_defaults: bool = True, include_undefined: bool = False
    ) -> dict[str, object]:
        if include_defaults or include_undefined or model.themed_values():
            return all_values(
                model, include_defaults=include_defaults, include_undefined=include_undefined
            )
        own, defaults, found = model._property_values, model._unstable_default_values, {}
        for name in model.properties(_with_props=True):
            if (name in own or name in defaults) and (descriptor := model.lookup(name)).serialized:
                value = descriptor.get_value(model)
                if not (name in defaults and isinstance(value, PropertyValueContainer)):
                    found[name] = value
        return found

    def visit_references(model: Any, visitor: Callable[[Any], None]) -> None:
        own, defaults = model._property_values, model._unstable_default_values
        for name in model.properties_with_refs():
            if name in own or defaults.get(name):
                util.visit_value_and_its_immediate_references(getattr(model, name), visitor)

    HasProps.__init__ = initialise
    HasProps.properties_with_values = values
    util.visit_immediate_value_references = visit_references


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
