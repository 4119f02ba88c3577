"""What a user can say about how a list is to be read."""

from dataclasses import dataclass

from geocore.base.angles import ANGLE_UNITS
from geocore.base.arguments import check_choice, expect
from geocore.base.i18n import N_
from geocore.base.points import KEPT
from geocore.datums.height_kinds import STATED_HEIGHTS

# In order of preference where several fit.
SEPARATORS = {
    "tab": N_("Tab"),
    "semicolon": N_("Semicolon"),
    "bar": N_("Vertical bar"),
    "space": N_("Spaces"),
    "comma": N_("Comma"),
}
DECIMAL_MARKS = {"point": N_("Decimal point"), "comma": N_("Decimal comma")}
LIST_HEIGHTS = {"own": N_("The system's own"), **STATED_HEIGHTS, "none": N_("No heights")}
CONFIRMED = {"yes": N_("It is right as it was read")}
READ_CHOICES = {
    "separator": SEPARATORS,
    "decimal": DECIMAL_MARKS,
    "angles": ANGLE_UNITS,
    "heights": LIST_HEIGHTS,
    "confirmed": CONFIRMED,
    "repeats": KEPT,
}
# Those that also apply to what is no point list, such as a field book.
FILE_OPTIONS = ("encoding", "sheet")


@dataclass(frozen=True)
class ReadOptions:
    """Corrections to how a list is read. An empty one is detected.

    `separator` is tab, semicolon, bar, space or comma; `decimal` is point or comma; `columns`
    names the cells, as in `id, X, Y, H, code`; `angles` is the unit of angles with no mark;
    `sheet` is a workbook's sheet, by name or by number from 1. `heights` is own, ellipsoidal,
    bpv, egm96 or none; `pole` is a height in metres to take off; and `confirmed="yes"` says that a
    list which geocore doubts is right as it was read. `repeats` is first, last or mean: what a
    calculation uses where the rows of one id disagree.
    """

    encoding: str = ""
    separator: str = ""
    decimal: str = ""
    columns: str = ""
    angles: str = ""
    sheet: str = ""
    heights: str = ""
    pole: str | float = ""
    confirmed: str = ""
    repeats: str = ""

    def __post_init__(self) -> None:
        for option, value in vars(self).items():
            is_number = (option, type(value)) in (("sheet", int), ("pole", int), ("pole", float))
            text = str(value) if is_number else "" if value is None else expect(value, str, option)
            object.__setattr__(self, option, text)
            if text and option in READ_CHOICES:
                check_choice(text, READ_CHOICES[option])
