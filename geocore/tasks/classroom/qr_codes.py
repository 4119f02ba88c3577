"""A link as a QR code."""

import re

from geocore.base.errors import GeocoreError
from geocore.base.i18n import _
from geocore.reports.model import QrCode

_QUIET_ZONE = 4


def qr_code(link: str) -> QrCode:
    import segno

    try:
        rows = segno.make_qr(link, error="l", encoding="utf-8").matrix
    except segno.DataOverflowError:
        raise GeocoreError(_("The address is too long for a QR code. Use a shorter one.")) from None
    path = "".join(
        f"M{run.start() + _QUIET_ZONE} {y}h{len(run[0])}v1h-{len(run[0])}z"
        for y, row in enumerate(rows, _QUIET_ZONE)
        for run in re.finditer(b"\x01+", bytes(row))
    )
    return QrCode(len(rows) + 2 * _QUIET_ZONE, path)
