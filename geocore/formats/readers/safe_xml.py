"""XML as a stream of small trees, with line numbers. Entities and deep nesting are refused."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from geocore.base.errors import GeocoreError
from geocore.base.i18n import N_, _
from geocore.formats import limits

_CHUNK = 1 << 20
HAS_DOCTYPE = N_(
    "This XML file has a DOCTYPE, which can define entities and is not read for safety. "
    "Remove it, or export the file again."
)


@dataclass(slots=True)
class Element:
    """Names have no namespace prefix. `text` precedes the first child; `tail` follows the end."""

    name: str
    attributes: dict[str, str]
    line: int
    parent: "Element | None" = field(default=None, repr=False, compare=False)
    children: list["Element"] = field(default_factory=list)
    text: str = ""
    tail: str = ""

    def child(self, name: str) -> "Element | None":
        for each in self.children:
            if each.name == name:
                return each
        return None

    def value(self, name: str) -> str:
        """The trimmed text of the first child so named, or an empty text."""
        child = self.child(name)
        return "" if child is None else child.text.strip()

    def descendants(self, *names: str) -> Iterator["Element"]:
        """Those so named, in the document's order. What is inside them is not searched."""
        waiting = self.children[::-1]
        while waiting:
            element = waiting.pop()
            if element.name in names:
                yield element
            else:
                waiting += element.children[::-1]


def elements(document: str | bytes, names: Collection[str]) -> Iterator[Element]:
    """The outermost elements so named, each whole. Their ancestors keep attributes only.

    A document that is damaged or cut short is refused when the stream reaches the fault.
    """
    builder = _Builder(names)
    if isinstance(document, str):
        # Pasted text has blank lines around it, which XML forbids before its declaration.
        builder.lines_above = document.count("\n", 0, len(document) - len(document.lstrip()))
        document = document.lstrip().rstrip("\x00\x1a \r\n")
    try:
        for start in range(0, len(document) + 1, _CHUNK):
            builder.parser.Parse(document[start : start + _CHUNK], start + _CHUNK > len(document))
            yield from builder.finished
            builder.finished.clear()
    # The last two are how expat refuses a declared encoding or a lone surrogate.
    except (expat.ExpatError, LookupError, ValueError) as error:
        if isinstance(error, GeocoreError):
            raise
        raise GeocoreError(
            _(
                "The XML is damaged or cut short at line {line}. Export the file again.",
                line=builder.line,
            )
        ) from None


class _Builder:
    def __init__(self, names: Collection[str]) -> None:
        self.names = names
        self.finished: list[Element] = []
        self.open: list[Element] = []
        self.lines_above = 0
        self.kept_depth = 0
        self.kept_count = 0
        self.pieces: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters
        self.parser.StartDoctypeDeclHandler = refuse_definitions

    @property
    def line(self) -> int:
        return self.lines_above + self.parser.CurrentLineNumber

    def start(self, name: str, attributes: dict[str, str]) -> None:
        limits.check_nesting(len(self.open) + 1)
        name = name.rpartition(":")[2]
        if attributes and ":" in "".join(attributes):
            attributes = _without_prefixes(attributes)
        parent = self.open[-1] if self.open else None
        element = Element(name, attributes, self.line, parent)
        if parent is not None and self.kept_depth:
            self.place_text(parent)
            parent.children.append(element)
            self.kept_depth += 1
            self.kept_count += 1
            limits.check_elements(self.kept_count)
        elif name in self.names:
            self.kept_depth, self.kept_count = 1, 0
        self.open.append(element)

    def end(self, name: str) -> None:
        element = self.open.pop()
        if self.kept_depth:
            self.place_text(element)
            self.kept_depth -= 1
            if not self.kept_depth:
                self.finished.append(element)

    def characters(self, text: str) -> None:
        if self.kept_depth:
            self.pieces.append(text)

    def place_text(self, element: Element) -> None:
        if self.pieces:
            text = "".join(self.pieces)
            self.pieces.clear()
            if element.children:
                element.children[-1].tail = text
            else:
                element.text = text


def _without_prefixes(attributes: dict[str, str]) -> dict[str, str]:
    """Of two with one name, the first stays: ODS has office:value-type, then calcext:value-type."""
    plain: dict[str, str] = {}
    for key, value in attributes.items():
        if not key.startswith("xmlns:"):
            plain.setdefault(key.rpartition(":")[2], value)
    return plain


def refuse_definitions(name: str, _system: object, _public: object, has_own: bool) -> None:
    # Gama's files name a definition, which is never fetched.
    if name in ("gama-local", "gama-xml", "gnu-gama-data") and not has_own:
        return
    raise GeocoreError(_(HAS_DOCTYPE))
