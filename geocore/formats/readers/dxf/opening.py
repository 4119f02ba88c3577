"""A DXF's text into ezdxf's hands, and ezdxf's complaints into refusals."""

import io
import logging
import re
from collections.abc import Iterator
from itertools import islice

from ezdxf.document import Drawing as CadDocument
from ezdxf.lldxf.const import DXFStructureError
from ezdxf.lldxf.repair import tag_reorder_layer
from ezdxf.lldxf.tagger import ascii_tags_loader
from ezdxf.lldxf.types import DXFTag

from geocore.base.errors import GeocoreError, excerpt, wrong_text
from geocore.base.i18n import N_, _
from geocore.formats import limits
from geocore.formats.readers.reporting import CUT_SHORT

# With no handler at all, Python would print each flaw that ezdxf mends.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_COMMENT = 999
# A 0 that is a value is followed by a code, and not by a name.
_OBJECT = re.compile(r"0(?<!\S0)[ \t]*+[\r\n]++[ \t]*+3?[A-Z_]")


class Tags:
    """The codes and values of a text. `line` is that of the last value given."""

    def __init__(self, text: str) -> None:
        # Each transfer in text mode adds a carriage return.
        text = text.replace("\r", "") if "\n" in text else text.replace("\r", "\n")
        content = text.strip()
        self._first_line = text.count("\n", 0, text.find(content[:1])) + 1
        # As bytes, since a StringIO takes four to a letter.
        self._content = content.encode(errors="surrogatepass")
        self.line = self._first_line - 1

    def _stream(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self._content), "utf-8", "surrogatepass")

    def __iter__(self) -> Iterator[DXFTag]:
        try:
            for tag in ascii_tags_loader(self._stream(), skip_comments=False):
                self.line += 2
                if tag.code == 0:
                    yield DXFTag(0, tag.value.strip().upper())
                elif tag.code != _COMMENT:
                    yield tag
        except DXFStructureError:
            line = self.line + 1
            code = next(islice(self._stream(), line - self._first_line, None))
            message = N_(
                "The drawing is damaged at line {line}: “{text}” is no group code. Export it again."
            )
            raise wrong_text(message, code.strip(), line=line) from None


def _whole(tags: Tags) -> Iterator[DXFTag]:
    """Some programs write no end mark. Nothing is lost, if the entities and all else are closed."""
    has_entities = is_open = False
    last = None
    for tag in tags:
        if tag.code == 0:
            if tag.value == "EOF":
                break
            is_open = tag.value != "ENDSEC"
        elif tag.code == 2 and last == (0, "SECTION"):
            tag = DXFTag(2, tag.value.strip())
            has_entities |= tag.value == "ENTITIES"
        yield tag
        last = tag
    if is_open or not has_entities:
        raise GeocoreError(_(CUT_SHORT))
    yield DXFTag(0, "EOF")


def open_drawing(text: str) -> CadDocument:
    """The whole document, with its layers and blocks. Its numbers may be NaN or infinite."""
    limits.check_size(len(text))
    limits.check_drawing(sum(1 for _each in _OBJECT.finditer(text)))
    tags = Tags(text)
    try:
        return CadDocument.load(tag_reorder_layer(_whole(tags)))
    # The page fetches a library that is missing, and asks again.
    except (GeocoreError, ImportError, MemoryError):
        raise
    # A damaged file can fail anywhere in ezdxf, and in any way.
    except Exception as error:
        raise damaged(error) from None


def damaged(error: Exception) -> GeocoreError:
    cause = excerpt(str(error) or type(error).__name__, 80)
    return GeocoreError(_("The drawing is damaged ({cause}). Export it again.", cause=cause))
