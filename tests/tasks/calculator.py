"""A student with a calculator: reads a printed working, and computes from its text alone."""

import ast
import re
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import block_diag

FUNCTIONS = {
    name: getattr(np, name)
    for name in [
        "sin",
        "cos",
        "tan",
        "sinh",
        "cosh",
        "arcsin",
        "arccos",
        "arctan",
        "sqrt",
        "cbrt",
        "exp",
        "abs",
        "cross",
    ]
} | {
    "ln": np.log,
    "atan2": np.arctan2,
    "artanh": np.arctanh,
    "inv": np.linalg.inv,
    "norm": np.linalg.norm,
    "mean": lambda rows: rows.mean(axis=0),
    "sum": lambda rows: rows.sum(axis=0),
    "vec": lambda rows: rows.ravel(),
    "diag": lambda rows: (
        np.diag(rows) if rows.ndim == 1 else block_diag(*np.split(rows, len(rows) // rows.shape[1]))
    ),
    "π": np.pi,
    "_times": lambda a, b: a @ b if np.ndim(a) and np.ndim(b) else a * b,
    "_table": lambda rows: np.array([row[0] for row in rows] if len(rows[0]) == 1 else rows),
    "_item": lambda array, *place: array[tuple(each - 1 for each in place)],
}
NUMBER = r"\d+(?:\.\d+)?(?:e[+-]\d+)?"
ANGLE = re.compile(rf"(?<![\w.])(?:(\d+)°(\d+)′)?({NUMBER})(″|°| gon| rad)")
RADIANS = {"″": np.pi / 648000, "°": np.pi / 180, " gon": np.pi / 200, " rad": 1.0}
UNIT = re.compile(r" (m|mm|km|m²|mm²|ppm|m/km|km⁻²|m³/s²|rad/s)$")


class _Rewriting(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        is_product = isinstance(node.op, ast.Mult)
        return ast.Call(ast.Name("_times"), [node.left, node.right], []) if is_product else node

    def visit_Subscript(self, node):
        self.generic_visit(node)
        place = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        return ast.Call(ast.Name("_item"), [node.value, *place], [])


def _in_radians(match):
    degrees, minutes, last, mark = match.groups()
    return repr((3600 * int(degrees or 0) + 60 * int(minutes or 0) + float(last)) * RADIANS[mark])


def compute(text, symbols):
    text = ANGLE.sub(_in_radians, UNIT.sub("", text))
    for printed, python in (("e′²", "ep2"), ("e²", "e2"), ("·", "*"), ("^", "**"), ("ᵀ", ".T")):
        text = text.replace(printed, python)
    # A bracket that follows a name is a subscript, and any other is a matrix.
    parts, is_matrix = [], []
    for place, character in enumerate(text):
        if character == "[":
            is_matrix.append(not (place and re.match(r"\w", text[place - 1])))
            character = "_table([[" if is_matrix[-1] else "["
        elif character == "]":
            character = "]])" if is_matrix.pop() else "]"
        parts.append("],[" if character == ";" else character)
    code = ast.unparse(_Rewriting().visit(ast.parse("".join(parts), mode="eval")))
    if not (by_rows := re.search(r"(\w+)\[i\b", text)):
        return np.asarray(eval(code, FUNCTIONS | symbols), dtype=float)
    count = len(symbols[by_rows[1]])
    rows = np.array([eval(code, FUNCTIONS | symbols | {"i": row + 1}) for row in range(count)])
    return np.vstack(list(rows)) if rows.ndim == 3 else rows


def last_place(text):
    """The size of the last printed digit; in radians, for an angle."""
    text = UNIT.sub("", text)
    mark = ANGLE.search(text)
    sizes = []
    for number in re.findall(NUMBER, text):
        mantissa, _e, exponent = number.partition("e")
        sizes.append(10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2])))
    return min(sizes) * (RADIANS[mark[4]] if mark else 1)


@dataclass
class Line:
    step: int
    caption: str
    name: str
    parts: list[str] = field(default_factory=list)

    @property
    def source(self):
        found = re.search(r"\(([^()]*)\)$", self.caption)
        return found[1] if found else ""

    @property
    def is_printed(self):
        return "too large" not in self.source

    @property
    def formulas(self):
        return self.parts[:-1] if self.is_printed else self.parts


def lines_of(text):
    lines, step, caption = [], 0, ""
    for row in text.splitlines():
        if title := re.match(r"  (\d+)\. ", row):
            step, caption = int(title[1]), ""
        elif row.startswith("     # "):
            caption += " " + row[7:]
        elif start := re.match(r" {5}(\S+) = (.*)", row):
            name = {"e²": "e2", "e′²": "ep2"}.get(start[1], start[1])
            lines.append(Line(step, caption.strip(), name, [start[2]]))
            caption = ""
        elif further := re.match(r" {6,}= (.*)", row):
            lines[-1].parts.append(further[1])
        elif step:
            lines[-1].parts[-1] += " " + row.strip()
    return lines


def check_each_line(lines):
    """From the printed values of its symbols, and from the numbers that it puts in."""
    symbols = {}
    for line in lines:
        if not line.is_printed:
            symbols.pop(line.name, None)
            continue
        printed = compute(line.parts[-1], {})
        for formula in line.formulas:
            error = np.abs(compute(formula, symbols) - printed).max()
            assert error <= 3 * last_place(line.parts[-1]) + 4e-15 * np.abs(printed).max(), (
                line,
                error,
            )
        symbols[line.name] = printed


def follow(lines):
    """Takes from the page only what has no formula, and carries its own results to the end."""
    symbols, reached = {}, []
    for line in lines:
        value = compute(line.parts[0], symbols)
        if carried := re.search(r"(.*) of step (\d+)$", line.source):
            assert any(each.step == int(carried[2]) for each in lines), line
            own = np.concatenate(
                [
                    np.ravel(each)
                    for earlier, each in zip(lines, reached, strict=False)
                    if earlier.step == int(carried[2]) and earlier.name in carried[1].split(", ")
                ]
            )
            nearest = own[np.abs(own - value[..., None]).argmin(axis=-1)]
            assert np.abs(nearest - value).max() < 100 * last_place(line.parts[0]), line
            value = nearest
        symbols[line.name] = value
        reached.append(value)
    return reached
