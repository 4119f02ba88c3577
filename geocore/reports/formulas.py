"""The working's formulas as MathML and as plain text: first in symbols, then in numbers."""

import ast
import re
from functools import lru_cache

import numpy as np
from markupsafe import Markup

from geocore.base.angles import format_angle
from geocore.base.numerals import fixed
from geocore.base.working import Angle, Formula, Matrix, Value

# Larger matrices are shown where they are defined, and not again inside each formula.
_MOST_CELLS_SUBSTITUTED = 30
_SPECIAL_TEXT = {"e2": "e²", "ep2": "e′²", "vPv": "vᵀPv"}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


@lru_cache(maxsize=512)
def _tree(expression: str) -> ast.expr:
    return ast.parse(expression, mode="eval").body


def _number(value: float, unit: str = "") -> str:
    if not np.isfinite(value):
        return "–"
    if abs(value) >= 1000 or (unit == "m" and abs(value) >= 0.1):
        return (
            fixed(value, 4).rstrip("0").removesuffix(".") if abs(value) < 1e12 else f"{value:.12g}"
        )
    return f"{value + 0.0:.{6 if unit == 'm' else 12}g}"


def value_text(value: float | Angle, unit: str, angle_unit: str) -> str:
    if not isinstance(value, Angle):
        return _number(value, unit)
    degrees = float(np.asarray(value.degrees))
    if unit == "″":
        return fixed(degrees * 3600, 5) + "″"
    text = format_angle(degrees, "dms" if angle_unit == "packed" else angle_unit)
    return re.sub(r"\.0+(?=\D)|(\.\d*?[1-9])0+(?=\D)", lambda match: match[1] or "", text)


def _matrix_cells(matrix: Matrix) -> list[list[str]]:
    values = matrix.values[:, None] if matrix.values.ndim == 1 else matrix.values
    largest = float(np.abs(values).max(initial=0))
    if largest >= 1e8 or 0 < largest < 1e-5:
        return [[f"{value:.5g}" for value in row] for row in values.tolist()]
    decimals = 4 if largest >= 100 else 6 if largest > 1.001 or values.size > 12 else 10
    return [[fixed(value, decimals) for value in row] for row in values.tolist()]


def _names(expression: str) -> set[str]:
    called = {node.func for node in ast.walk(_tree(expression)) if isinstance(node, ast.Call)}
    return {
        node.id
        for node in ast.walk(_tree(expression))
        if isinstance(node, ast.Name) and node not in called
    } - {"π"}


def _substitutes(formula: Formula) -> bool:
    if not formula.expression:
        return False
    values = [formula.symbols[name] for name in _names(formula.expression)]
    return (
        sum(value.values.size for value in values if isinstance(value, Matrix))
        <= _MOST_CELLS_SUBSTITUTED
    )


def _numeral(text: str) -> str:
    sign, digits = ("<mo>−</mo>", text[1:]) if text.startswith("-") else ("", text)
    mantissa, _e, exponent = digits.partition("e")
    if exponent.lstrip("+-").isdigit():
        power = str(int(exponent)).replace("-", "−")
        tens = f"<msup><mn>10</mn><mn>{power}</mn></msup>"
        return f"<mrow>{sign}<mn>{mantissa}</mn><mo>×</mo>{tens}</mrow>"
    return f"<mrow>{sign}<mn>{digits}</mn></mrow>"


def _table(rows: list[list[str]]) -> str:
    body = "".join(
        "<mtr>" + "".join(f"<mtd>{cell}</mtd>" for cell in row) + "</mtr>" for row in rows
    )
    # The brackets are borders: stretched ones need a maths font, which a protocol may lack.
    return f'<mtable class="matrix">{body}</mtable>'


def _symbol(name: str) -> str:
    if name in ("e2", "ep2"):
        return f"<msup><mi>{'e' if name == 'e2' else 'e′'}</mi><mn>2</mn></msup>"
    base, _underscore, index = _SPECIAL_TEXT.get(name, name).partition("_")
    return f"<msub><mi>{base}</mi><mtext>{index}</mtext></msub>" if index else f"<mi>{base}</mi>"


def _fenced(markup: str) -> str:
    return f"<mrow><mo>(</mo>{markup}<mo>)</mo></mrow>"


class _Typesetter:
    """Turns an expression into MathML, with `symbols` put in where they are given."""

    def __init__(self, symbols: dict[str, Value], angle_unit: str) -> None:
        self.symbols, self.angle_unit = symbols, angle_unit

    def value(self, value: Value, unit: str = "") -> tuple[str, int]:
        if isinstance(value, Matrix):
            return _table([[_numeral(cell) for cell in row] for row in _matrix_cells(value)]), _ATOM
        small = isinstance(value, Angle) and 0 < abs(float(np.asarray(value.degrees))) < 0.01
        text = value_text(value, unit or "″" * small, self.angle_unit)
        return _numeral(text), _SUM if text.startswith("-") or "e" in text else _ATOM

    def operand(self, node: ast.expr, least: int) -> str:
        markup, binding = self.render(node)
        return _fenced(markup) if binding < least else markup

    def render(self, node: ast.expr) -> tuple[str, int]:
        """The markup, and how tightly it binds."""
        match node:
            case ast.Name(id=name):
                return (
                    self.value(self.symbols[name])
                    if name in self.symbols
                    else (_symbol(name), _ATOM)
                )
            case ast.Constant(value=number):
                return f"<mn>{number!r}</mn>", _ATOM
            case ast.UnaryOp(operand=operand):
                return f"<mrow><mo>−</mo>{self.operand(operand, _PRODUCT)}</mrow>", _SUM
            case ast.Attribute(value=matrix):
                return f"<msup>{self.operand(matrix, _ATOM)}<mtext>T</mtext></msup>", _POWER
            case ast.List(elts=items):
                rows = [item.elts if isinstance(item, ast.List) else [item] for item in items]
                return _table([[self.render(cell)[0] for cell in row] for row in rows]), _ATOM
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return self.call(name, arguments)
            case ast.BinOp(left=left, op=operator, right=right):
                return self.binary(left, operator, right)
        raise NotImplementedError(ast.dump(node))

    def call(self, name: str, arguments: list[ast.expr], power: str = "") -> tuple[str, int]:
        inner = "<mo>,</mo>".join(self.render(argument)[0] for argument in arguments)
        if name == "sqrt":
            return f"<msqrt>{inner}</msqrt>", _POWER
        if name == "cbrt":
            return f"<mroot><mrow>{inner}</mrow><mn>3</mn></mroot>", _POWER
        if name == "inv":
            return f"<msup>{self.operand(arguments[0], _ATOM)}<mn>−1</mn></msup>", _POWER
        function = f'<mi mathvariant="normal">{"Σ" if name == "sum" else name}</mi>'
        function = f"<msup>{function}{power}</msup>" if power else function
        bare = (
            name in ("sin", "cos", "tan")
            and isinstance(arguments[0], ast.Name)
            and not self.symbols
        )
        argument = f'<mspace width="0.17em"/>{inner}' if bare else _fenced(inner)
        return f"<mrow>{function}{argument}</mrow>", _POWER

    def binary(self, left: ast.expr, operator: ast.operator, right: ast.expr) -> tuple[str, int]:
        if isinstance(operator, ast.Div):
            return f"<mfrac>{self.render(left)[0]}{self.render(right)[0]}</mfrac>", _POWER
        if isinstance(operator, ast.Pow):
            if (
                isinstance(left, ast.Call)
                and isinstance(left.func, ast.Name)
                and left.func.id in ("sin", "cos")
            ):
                return self.call(left.func.id, left.args, self.render(right)[0])
            squared = isinstance(left, ast.Name) and left.id == "e2" and not self.symbols
            base = _fenced(_symbol("e2")) if squared else self.operand(left, _ATOM)
            return f"<msup>{base}{self.render(right)[0]}</msup>", _POWER
        if isinstance(operator, ast.Add | ast.Sub):
            sign = "+" if isinstance(operator, ast.Add) else "−"
            terms = f"{self.render(left)[0]}<mo>{sign}</mo>{self.operand(right, _PRODUCT)}"
            return f"<mrow>{terms}</mrow>", _SUM
        times = "<mo>·</mo>" if self.symbols else '<mspace width="0.25em"/>'
        first = (
            self.render(left)[0] if isinstance(left, ast.UnaryOp) else self.operand(left, _PRODUCT)
        )
        return f"<mrow>{first}{times}{self.operand(right, _PRODUCT)}</mrow>", _SUM if isinstance(
            left, ast.UnaryOp
        ) else _PRODUCT


def formula_mathml(formula: Formula, angle_unit: str) -> list[Markup]:
    """The parts of `name = formula = numbers = result`, each a `<math>` that may start a line."""
    numbers = _Typesetter(formula.symbols, angle_unit)
    parts = (
        [_Typesetter({}, angle_unit).render(_tree(formula.expression))[0]]
        if formula.expression
        else []
    )
    if _substitutes(formula):
        parts.append(numbers.render(_tree(formula.expression))[0])
    unit = (
        f'<mspace width="0.3em"/><mtext>{formula.unit}</mtext>'
        if formula.unit not in ("", "″")
        else ""
    )
    parts.append(
        f'<mrow class="reached">{numbers.value(formula.result, formula.unit)[0]}{unit}</mrow>'
    )
    lead = _symbol(formula.name)
    # Formulas and numbers are the program's own; no text of the user's comes in here.
    return [
        Markup(f'<math displaystyle="true">{lead * (place == 0)}<mo>=</mo>{part}</math>')
        for place, part in enumerate(parts)
    ]


def formula_text(formula: Formula, angle_unit: str) -> list[str]:
    """The same parts for a terminal."""

    def spell(value: Value, unit: str = "") -> str:
        if isinstance(value, Matrix):
            return "[" + "; ".join(" ".join(row) for row in _matrix_cells(value)) + "]"
        return value_text(value, unit, angle_unit)

    def put_in(match: re.Match[str]) -> str:
        if match[0] not in formula.symbols:
            return match[0]
        text = spell(formula.symbols[match[0]])
        return f"({text})" if text.startswith("-") else text

    name = r"(?<![\w.])[^\W\d]\w*(?![\w(])"
    parts = (
        [re.sub(name, lambda match: _SPECIAL_TEXT.get(match[0], match[0]), formula.expression)]
        if formula.expression
        else []
    )
    if _substitutes(formula):
        parts.append(re.sub(name, put_in, formula.expression))
    parts = [
        part.replace("**", "^").replace(" * ", "·").replace(" @ ", "·").replace(".T", "ᵀ")
        for part in parts
    ]
    return [*parts, f"{spell(formula.result, formula.unit)} {formula.unit.strip('″')}".strip()]


def name_text(formula: Formula) -> str:
    return _SPECIAL_TEXT.get(formula.name, formula.name)
