import pytest

from reference_cases import CASES, needs_reference


@pytest.mark.parametrize("name", CASES)
def test_case(name, request):
    case = CASES[name]
    case(*[request.getfixturevalue("reference")] if needs_reference(case) else [])
