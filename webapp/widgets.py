"""The Panel component that the form and the result are shown through."""

import param
from panel.custom import JSComponent


class Sheet(JSComponent):
    """Keeps one of the page's own elements in step with `html`, and carries messages both ways.

    It draws outside Bokeh's shadow trees, so that the frame and the example can stand there before
    Python starts, inputs outlive the worker, and labels, hints and errors share one document.
    """

    element = param.String(doc="The id of the page's element.")
    html = param.String()

    _esm = "export const render = ({ model }) => globalThis.connectSheet(model);"

    def send(self, message: dict[str, object]) -> None:
        self._send_msg(message)
