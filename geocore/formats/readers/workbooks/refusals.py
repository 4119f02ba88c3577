"""Why a workbook is not read, in words that all its formats share."""

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _


def damaged_archive() -> GeocoreError:
    return GeocoreError(
        _(
            "This file is cut short or damaged, or is an archive but no XLSX or ODS workbook. "
            "Save it again as XLSX or CSV."
        )
    )


def damaged_xls() -> GeocoreError:
    return GeocoreError(
        _(
            "This file is cut short or damaged, or is an Office document but no Excel workbook. "
            "Save the list again as XLSX or CSV."
        )
    )


def password_protected() -> GeocoreError:
    return GeocoreError(
        _("This workbook is protected by a password. Save a copy without one, or as CSV.")
    )


def uncomputed_formulas() -> GeocoreError:
    """Such a formula would read as an empty cell."""
    return GeocoreError(
        _(
            "The workbook has formulas with no stored results. Open it in a "
            "spreadsheet, and save it again."
        )
    )


def defines_entities() -> GeocoreError:
    return GeocoreError(
        _(
            "This workbook has a DOCTYPE, which can define entities and is not read for safety. "
            "Save it again as XLSX or CSV."
        )
    )
