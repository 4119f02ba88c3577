"""The two components that Panel has nothing for.

A browser learns of such classes only with its first document, so both are imported at the start.
"""

import param
from panel.custom import JSComponent

from webapp.script_modules import SCRIPTS, joined


class Finishing(JSComponent):
    """Does in the browser what Panel has no parameter for, and shows nothing itself.

    It sets controls' attributes, closes menus, moves the focus, works the plots' tools and marks
    the cells that scrolling cuts.
    """

    _esm = joined(SCRIPTS["Finishing"])


class Rows(JSComponent):
    """The job's table and a field book's, whose ticks, buttons and boxes answer.

    Panel's Tabulator needs pandas, which is 4 MB. Bokeh's DataTable has no rows that a finger or a
    screen reader can work, and would be sent all 100 000 points.
    """

    html = param.String()

    _esm = joined(SCRIPTS["Rows"])
