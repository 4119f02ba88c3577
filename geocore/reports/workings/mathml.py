"""Formulas as MathML. Browsers cannot break that, so a long one is cut into pieces that flow.

Formulas and numbers are the program's own; no text of the user's comes in here.
"""

import ast
from typing import NamedTuple

from markupsafe import Markup

from geocore.base.expressions import subscripts, tree_of
from geocore.reports.workings.spelling import (
    ATOM,
    POWER,
    PRODUCT,
    SPECIAL_NAMES,
    SUM,
    Cells,
    Spelling,
    binding_of,
)

# In digits. This many fit on a phone.
_WIDEST = 31
_TRIGONOMETRY = ("sin", "cos", "tan")


class Piece(NamedTuple):
    markup: str
    width: float


def _mark(text: str) -> Piece:
    if text in "+−=·/×":
        return Piece(f'<mo form="infix">{text}</mo>', 2.4 if text in "+−=" else 1.4)
    return Piece(f'<mo stretchy="false">{text}</mo>', 0.8)


def _row(*pieces: Piece) -> Piece:
    markup = "".join(each.markup for each in pieces)
    return Piece(f"<mrow>{markup}</mrow>", sum(each.width for each in pieces))


def _scripted(tag: str, base: Piece, script: Piece) -> Piece:
    return Piece(f"<{tag}>{base.markup}{script.markup}</{tag}>", base.width + 0.7 * script.width)


def _text(text: str, tag: str = "mtext") -> Piece:
    return Piece(f"<{tag}>{text}</{tag}>", len(text) * (1.25 if tag == "mi" else 1))


_MINUS, _THIN = Piece('<mo form="prefix">−</mo>', 1.4), Piece('<mspace width="0.2em"/>', 0.4)


def symbol(name: str) -> Piece:
    if name in SPECIAL_NAMES:
        return _scripted("msup", _text(SPECIAL_NAMES[name][:-1], "mi"), _text("2", "mn"))
    base, _underscore, index = name.partition("_")
    return _scripted("msub", _text(base, "mi"), _text(index)) if index else _text(base, "mi")


def _table(rows: list[list[Piece]]) -> Piece:
    body = "".join(
        "<mtr>" + "".join(f"<mtd>{cell.markup}</mtd>" for cell in row) + "</mtr>" for row in rows
    )
    width = sum(max(cell.width for cell in column) + 1.6 for column in zip(*rows, strict=True))
    # The brackets are borders: stretched ones need a maths font, which a protocol may lack.
    return Piece(f'<mtable class="matrix">{body}</mtable>', 0.92 * width + 1)


def _number(cells: Cells) -> Piece:
    if not isinstance(cells, str):
        return _table([[_number(cell) for cell in row] for row in cells])
    mantissa, _e, exponent = cells.removeprefix("-").partition("e")
    parts = [*[_MINUS] * cells.startswith("-"), _text(mantissa, "mn")]
    if exponent:
        power = _text(str(int(exponent)).replace("-", "−"), "mn")
        parts += [_mark("×"), _scripted("msup", _text("10", "mn"), power)]
    return _row(*parts)


def _led(lead: Piece, pieces: list[Piece]) -> list[Piece]:
    return [_row(lead, pieces[0]), *pieces[1:]]


def _fenced(pieces: list[Piece], marks: str = "()") -> list[Piece]:
    if len(pieces) == 1:
        (inner,) = pieces
        if "<mfrac" in inner.markup or "<mtable" in inner.markup:
            tall = f"<mrow><mo>{marks[0]}</mo>{inner.markup}<mo>{marks[1]}</mo></mrow>"
            return [Piece(tall, inner.width + 2)]
    *first, last = _led(_mark(marks[0]), pieces)
    return [*first, _row(last, _mark(marks[1]))]


def _raised(pieces: list[Piece], power: Piece) -> list[Piece]:
    return [*pieces[:-1], _scripted("msup", pieces[-1], power)]


class _Typesetter:
    def __init__(self, spelling: Spelling) -> None:
        self._spelling = spelling

    def operand(self, node: ast.expr, least: int) -> list[Piece]:
        pieces, binding = self.render(node)
        return _fenced(pieces) if binding < least else pieces

    def whole(self, node: ast.expr) -> Piece:
        return _row(*self.render(node)[0])

    def render(self, node: ast.expr) -> tuple[list[Piece], int]:
        """Its pieces, and how tightly it binds."""
        pieces, binding = self._pieces(node)
        joined = _row(*pieces) if len(pieces) > 1 else pieces[0]
        return [joined] if joined.width <= _WIDEST - 4 else pieces, binding

    def _pieces(self, node: ast.expr) -> tuple[list[Piece], int]:
        if (number := self._spelling.number(node)) is not None:
            return [_number(number)], binding_of(number)
        match node:
            case ast.Name(id=name):
                return [symbol(name)], POWER if name in SPECIAL_NAMES else ATOM
            case ast.Subscript(value=ast.Name(id=name)):
                place = ",".join(map(ast.unparse, subscripts(node)))
                return [_row(symbol(name), _text(f"[{place}]"))], ATOM
            case ast.UnaryOp(operand=operand):
                return _led(_MINUS, self.operand(operand, PRODUCT)), SUM
            case ast.Attribute(value=matrix):
                return _raised(self.operand(matrix, ATOM), _text("T")), POWER
            case ast.List(elts=items):
                rows = [item.elts if isinstance(item, ast.List) else [item] for item in items]
                return [_table([[self.whole(cell) for cell in row] for row in rows])], ATOM
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return self._call(name, arguments), POWER
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return self._power(left, self.whole(right)), POWER
            case ast.BinOp(left=left, op=sign, right=right):
                return self._binary(left, sign, right)
        raise NotImplementedError(ast.dump(node))

    def _call(
        self, name: str, arguments: list[ast.expr], power: Piece | None = None
    ) -> list[Piece]:
        inner = self.render(arguments[0])[0]
        for argument in arguments[1:]:
            inner = [
                *inner[:-1],
                _row(inner[-1], Piece("<mo>,</mo>", 1)),
                *self.render(argument)[0],
            ]
        if name == "sqrt" and len(inner) == 1:
            return [Piece(f"<msqrt>{inner[0].markup}</msqrt>", inner[0].width + 2)]
        if name == "inv":
            return _raised(self.operand(arguments[0], ATOM), _text("−1", "mn"))
        if name in ("norm", "abs"):
            return _fenced(inner, "||")
        function = _text({"sum": "Σ", "sqrt": "√", "cbrt": "∛"}.get(name, name))
        function = _scripted("msup", function, power) if power else function
        is_bare = (
            name in _TRIGONOMETRY
            and isinstance(arguments[0], ast.Name)
            and not self._spelling.in_numbers
        )
        return _led(function, _led(_THIN, inner) if is_bare else _fenced(inner))

    def _power(self, base: ast.expr, power: Piece) -> list[Piece]:
        match base:
            case ast.Call(func=ast.Name(id=name), args=arguments) if name in _TRIGONOMETRY:
                return self._call(name, arguments, power)
        return _raised(self.operand(base, ATOM), power)

    def _binary(
        self, left: ast.expr, sign: ast.operator, right: ast.expr
    ) -> tuple[list[Piece], int]:
        if isinstance(sign, ast.Add | ast.Sub):
            mark = _mark("+" if isinstance(sign, ast.Add) else "−")
            return [*self.render(left)[0], *_led(mark, self.operand(right, PRODUCT))], SUM
        if isinstance(sign, ast.Div):
            above, below = self.whole(left), self.whole(right)
            width = max(above.width, below.width)
            if width <= _WIDEST - 4 and "<mtable" not in above.markup:
                return [Piece(f"<mfrac>{above.markup}{below.markup}</mfrac>", width + 1)], POWER
            return [
                *self.operand(left, PRODUCT),
                *_led(_mark("/"), self.operand(right, POWER)),
            ], PRODUCT
        is_negative = isinstance(left, ast.UnaryOp)
        first = self.operand(left, SUM if is_negative else PRODUCT)
        second = self.operand(right, PRODUCT)
        return [*first, *_led(_mark("·"), second)], SUM if is_negative else PRODUCT


def _math(piece: Piece, classes: str = "") -> Markup:
    # Only a matrix can be wider than a line. The style sheet shrinks it by this width.
    fit = f' class="{classes}"' if classes else ""
    inner = f'<math displaystyle="true"{fit}>{piece.markup}</math>'
    if piece.width <= _WIDEST:
        return Markup(inner)
    return Markup(
        f'<span class="wide" tabindex="0" style="--digits: {piece.width:.0f}">{inner}</span>'
    )


def name_mathml(name: str) -> Markup:
    return _math(symbol(name))


def formula_mathml(spelling: Spelling) -> list[Markup]:
    pieces = _Typesetter(spelling).render(tree_of(spelling.quantity.expression))[0]
    return [_math(each) for each in _led(_mark("="), pieces)]


def value_mathml(cells: Cells, unit: str) -> list[Markup]:
    return [_math(_row(_mark("="), _number(cells), *[_THIN, _text(unit)] * bool(unit)), "reached")]
