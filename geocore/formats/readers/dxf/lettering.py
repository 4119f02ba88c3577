"""A drawing's texts without their escapes and formatting."""

import re

from geocore.formats.readers.dxf.entities import Entity

_ESCAPE = r"\\[Uu]\+[0-9A-Fa-f]{4}|%%(?:\d{3}|[%dDpPcCuUoOkK])|\^[ I-M]"
_IN_TEXT = re.compile(_ESCAPE)
_IN_MTEXT = re.compile(_ESCAPE + r"|\\[\\{}P~LlOoKkNX]|\\[ACcFfHQTWp][^;\\]{0,200}+;|[{}]")
_MEANINGS = {
    "%%%": "%",
    "%%d": "°",
    "%%p": "±",
    "%%c": "⌀",
    "^ ": "^",
    "^i": " ",
    "^j": " ",
    "\\p": " ",
    "\\~": " ",
    "\\\\": "\\",
    "\\{": "{",
    "\\}": "}",
}


def _meaning(match: re.Match[str]) -> str:
    code = match[0].lower()
    if code.startswith("\\u+"):
        return chr(int(code[3:], 16))
    if code.startswith("%%") and code[2:].isdigit():
        return chr(int(code[2:]))
    return _MEANINGS.get(code, "")


def plain(text: str, is_formatted: bool = False) -> str:
    text, changes = (_IN_MTEXT if is_formatted else _IN_TEXT).subn(_meaning, text)
    if changes:
        # A letter past U+FFFF is written as two escapes.
        text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
        text = " ".join(text.splitlines())
    return text.strip()


def wording(entity: Entity) -> str:
    if entity.kind == "MTEXT":
        return plain(entity.groups.get("3", "") + entity.groups.get("1", ""), is_formatted=True)
    return plain(entity.groups.get("1", ""))
