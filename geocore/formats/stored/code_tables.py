"""A table of codes as a spreadsheet has it. Its columns go by their names, so it has no version."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from geocore.base.errors import GeocoreError, excerpt, listing, refuse_past, wrong_text
from geocore.base.i18n import LANGUAGES, N_, _, speaking
from geocore.drawings.codes import COLOURS, SYMBOLS, CodeTable, Style, folded
from geocore.drawings.linework import check_code
from geocore.formats.layouts import Layout
from geocore.formats.reading import file_as_text
from geocore.formats.tables.cells import COMMENT_START, read_texts
from geocore.formats.tables.splitting import CHARACTERS, split_rows
from geocore.formats.writers.workbook import write_workbook

MOST_CODES = 2000
COLUMNS = {
    "code": N_("Code"),
    "layer": N_("Layer"),
    "symbol": N_("Symbol"),
    "colour": N_("Colour"),
    "is_joined": N_("Joined"),
    "has_height": N_("Height counts"),
}
_ANSWERS = {"yes": N_("yes"), "no": N_("no")}
_TITLES = {
    "column": COLUMNS,
    "symbol": SYMBOLS,
    "colour": COLOURS,
    "answer": _ANSWERS,
}
# What people type besides our own titles, in capitals and without accents.
_OTHER_WORDS = {
    "code": "KODY CODES",
    "layer": "HLADINA VRSTVA",
    "symbol": "ZNACKA",
    "colour": "COLOR",
    "is_joined": "JOIN LINE SPOJIT SPOJOVAT SPAJAT LINIA LINIE",
    "has_height": "HEIGHT VYSKA",
    "grey": "GRAY SEDA SEDIVA SIVA",
    "violet": "PURPLE MAGENTA",
    "dot": "POINT BOD",
    "circle": "KRUH KRUZNICA KRUZNICE KOLECKO",
    "cross": "KRIZ KRIZIK KRIZEK",
    "star": "HVIEZDA HVEZDA",
    "yes": "Y A X 1 TRUE PRAVDA ✓",
    "no": "N 0 - FALSE NEPRAVDA",
}
_MOST_TITLE_LINES = 12


class _Header(NamedTuple):
    """`keys` has an empty one for a column that is not ours."""

    line: int
    separator: str
    keys: list[str]


@cache
def _words(kind: str) -> dict[str, str]:
    titles = _TITLES[kind]
    words = {word: key for key in titles for word in _OTHER_WORDS.get(key, "").split()}
    for language in LANGUAGES:
        with speaking(language):
            words |= {folded(_(title)): key for key, title in titles.items()}
    return words


def _key_of(cell: str, kind: str) -> str:
    return _words(kind).get(folded(" ".join(cell.replace("_", " ").split()).rstrip(":?.")), "")


def _rows(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    for number, cells in zip(*split_rows(lines, separator, Layout.named("local")), strict=True):
        yield number, [cell.strip() for cell in read_texts(cells)]


def _header_of(lines: Sequence[str]) -> _Header | None:
    for separator in (*CHARACTERS, "space"):
        for line, cells in _rows(lines[:_MOST_TITLE_LINES], separator):
            keys = [_key_of(cell, "column") for cell in cells]
            if "code" in keys and len(set(filter(None, keys))) > 1:
                return _Header(line, separator, keys)
    return None


def is_code_table(text: str) -> bool:
    """A list of points may have a code, a layer and a height too, but it has more besides."""
    lines = text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]
    if (header := _header_of(lines)) is None:
        return False
    titles = dict(_rows(lines, header.separator))[header.line]
    others = [title for title, key in zip(titles, header.keys, strict=True) if title and not key]
    return len(others) < 2 or {"is_joined", "symbol"} <= set(header.keys)


def _choice(cells: Mapping[str, str], column: str, kind: str, if_empty: str) -> str:
    if not (text := cells.get(column, "")):
        return if_empty
    if key := _key_of(text, kind):
        return key
    message = N_("“{text}” is not known under “{column}”. Write one of: {words}.")
    words = listing([_(title).lower() for title in _TITLES[kind].values()], 12)
    raise wrong_text(message, text, column=_(COLUMNS[column]), words=words)


def _style(cells: Mapping[str, str]) -> Style:
    return Style(
        cells.get("layer") or cells["code"].upper(),
        _choice(cells, "symbol", "symbol", "dot"),
        _choice(cells, "colour", "colour", "black"),
        _choice(cells, "is_joined", "answer", "no") == "yes",
        _choice(cells, "has_height", "answer", "yes") == "yes",
    )


def _named_cells(header: _Header, cells: Sequence[str]) -> dict[str, str]:
    is_spaced = header.separator == "space"
    if any(cells[len(header.keys) :]) or (is_spaced and len(cells) < len(header.keys)):
        raise GeocoreError(_("Its cells do not match the header. Give one under each title."))
    return {"code": "", **dict(zip(header.keys, cells, strict=False))}


def _is_no_row(header: _Header, cells: Sequence[str]) -> bool:
    """A comment, a rule, or the header again."""
    is_rule = not "".join(cells).strip("-=:` ")
    is_header = [_key_of(cell, "column") for cell in cells] == header.keys
    is_comment = bool(COMMENT_START.match(cells[0])) and not any(cells[1:])
    return is_rule or is_header or is_comment


def read_codes(content: bytes) -> CodeTable:
    """From a workbook or a text, with its titles and words in any of our languages."""
    lines = file_as_text(content).text.splitlines()
    header = _header_of(lines)
    if header is None or any(header.keys.count(key) > 1 for key in COLUMNS):
        message = _(
            "A table of codes needs a header that names each column once: {titles}.",
            titles=", ".join(map(_, COLUMNS.values())),
        )
        raise GeocoreError(message)
    found: dict[str, tuple[str, Style]] = {}
    for line, row in _rows(lines, header.separator):
        if line <= header.line or _is_no_row(header, row):
            continue
        try:
            cells = _named_cells(header, row)
            check_code(code := cells["code"])
            style = _style(cells)
            if found.setdefault(folded(code), (code, style))[1] != style:
                message = _("{code} is there twice, and differs. Delete one.", code=excerpt(code))
                raise GeocoreError(message)
        except GeocoreError as error:
            raise GeocoreError(_("Line {line}: {cause}", line=line, cause=error)) from None
        message = N_("A table holds {most} codes at most.")
        refuse_past(len(found), MOST_CODES, message)
    if not found:
        raise GeocoreError(_("The table has only its header. Write a code in each row under it."))
    return CodeTable(dict(found.values()))


def write_codes(codes: CodeTable) -> bytes:
    """A workbook, in which a code such as 007 or 1-2 stays text."""
    yes, no = map(_, _ANSWERS.values())
    rows = [
        [
            code,
            style.layer,
            _(SYMBOLS[style.symbol]),
            _(COLOURS[style.colour]),
            yes if style.is_joined else no,
            yes if style.has_height else no,
        ]
        for code, style in codes.styles.items()
    ]
    return write_workbook([[_(title) for title in COLUMNS.values()], *rows], title=_("Codes"))
