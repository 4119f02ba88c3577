"""Whatever is typed into a field gives a result or a refusal, and never a fault or a NaN."""

import re
from dataclasses import replace

import pytest

from geocore import GeocoreError
from geocore.forms.form import PROTOCOL_GROUP
from geocore.forms.outputs import make_file
from geocore.tasks import ROUTES
from variations import fields_of

ODD_TEXTS = ("", "0", "-1", "90°", "1e11", "1e-300", "nan", "<b>x")


@pytest.mark.parametrize("route", ROUTES)
def test_any_text_in_any_field_gives_a_result_or_a_refusal(route):
    results = 0
    for variation, field in fields_of(route):
        # One function makes a system of these for every task.
        if field.key.startswith("own_") and route != "convert":
            continue
        is_numeric = field.kind in ("number", "angle")
        # The protocol's heading is only printed.
        texts = ("<b>x",) if field in PROTOCOL_GROUP.fields else ODD_TEXTS
        for text in (each for each in texts if each != variation.values[field.key]):
            odd = replace(variation, values=variation.values | {field.key: text})
            try:
                inputs, report = odd.compute()
                shown = make_file("protocol", route, inputs, report, is_numeric).content.decode()
            except GeocoreError as refusal:
                shown = str(refusal)
            else:
                assert not (is_numeric and text in ("nan", "<b>x")), field.key
                assert "<b>x" not in shown, field.key
                results += 1
            assert text == "nan" or not re.search(r"\bnan\b", shown), (field.key, text)
    assert results
