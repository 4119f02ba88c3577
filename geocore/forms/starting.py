"""A form with nothing in it, in the job's system, and a list that starts anew."""

from geocore.datums.systems import System, all_systems, find_system
from geocore.forms.form import EXAMPLE, Form, Values


def _choosing(form: Form, key: str, system: System) -> dict[str, str]:
    """The values by which this field, and those that belong to it, name the system."""
    choices, heights = form.fields[key].choices, form.fields.get(f"{key}_heights")
    if system.name in choices:
        return {key: system.name}
    if system.kind == "local" and "local" in choices and "other" not in choices:
        return {key: "local"}
    if "other" in choices:
        return {key: "other", f"{key}_name": system.name}
    has_surface = heights is not None and system.surface in heights.choices
    above = {f"{key}_heights": system.surface} if has_surface else {}
    if system.base in choices:
        return {key: system.base} | above
    if "zone" in choices and "proj=" in system.base:
        return {key: "own", "own_method": "proj", "own_proj": system.name}
    if "zone" in choices and "utm" in system.base:
        return {key: "zone", f"{key}_zone": system.base} | above
    return {}


def empty_values(form: Form, job_system: str = "") -> dict[str, str]:
    """A menu of systems that has no default starts on the first example's."""
    values = form.completed({EXAMPLE: ""})
    for key, field in form.fields.items():
        if field.flag and field.flag.any_system and not field.default:
            values[key] = field.example or ""
    if not job_system:
        return values
    system = find_system(job_system)
    for key in form.in_job_system:
        # Nothing converts into a system with no place on the earth.
        usual = all_systems().get(values[key])
        converts_on_earth = key == "target" and usual is not None and usual.is_on_earth
        if system.is_on_earth or not converts_on_earth:
            values |= _choosing(form, key, system)
    return values


def without_choices_for(form: Form, values: Values, key: str) -> dict[str, str]:
    """The changes that drop what was chosen for a list's text, when another takes its place."""
    changes = {name: "" for name in values if name.startswith(f"{key}.")}
    for name in form.of_a_list.get(key, ()):
        changes[name] = form.fields[name].default if name in form.fields else ""
    return changes
