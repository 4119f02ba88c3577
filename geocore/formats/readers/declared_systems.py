"""The EPSG code that a file declares, against the system that the user chose."""

from geocore.base.i18n import _
from geocore.datums.systems import all_systems, find_system
from geocore.formats.layouts import Layout
from geocore.formats.readers.records import Records


def compare_system(records: Records, code: int, layout: Layout) -> None:
    records.remarks.append(f"EPSG:{code}")
    declared = [system.name for system in all_systems().values() if code in system.epsg]
    if layout.system and code in find_system(layout.system).epsg:
        return
    name = f"EPSG:{code} ({', '.join(declared)})" if declared else f"EPSG:{code}"
    if declared and layout.system:
        note = _(
            "The file declares {system}, which is not the system chosen. If the file is right, "
            "every result is wrong: choose its system.",
            system=name,
        )
    else:
        note = _("The file declares {system}. Check that this is the system chosen.", system=name)
    records.notes.append(note)
