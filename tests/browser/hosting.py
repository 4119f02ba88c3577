"""The host of the built site, which a test can make slow, fussy, cut off or newer."""

import io
import threading
from http import HTTPStatus
from pathlib import PurePosixPath
from urllib.parse import urlsplit

from tools.browsers import Host
from webapp.bundling.bundles import read_tree
from webapp.bundling.command import SiteHandler
from webapp.bundling.site import STATIC, with_service_worker

# The site may lie anywhere on a host.
FOLDER = "/some-folder/site/"


class _Handler(SiteHandler):
    def send_head(self):
        host, path = self.server, urlsplit(self.path).path
        if not path.startswith(FOLDER):
            return self.send_error(HTTPStatus.NOT_FOUND)
        self.file = PurePosixPath(path.removeprefix(FOLDER) or "index.html")
        if status := host.refusal(self.file):
            return self.send_error(status)
        content = host.files.get(str(self.file))
        if content is None:
            return self.send_error(HTTPStatus.NOT_FOUND)
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", host.types.get(self.file.name, self.guess_type(self.file)))
        self.send_header("Content-Length", len(content))
        for name, value in host.headers.items():
            self.send_header(name, value)
        self.end_headers()
        return io.BytesIO(content)

    def copyfile(self, source, target):
        host, content = self.server, source.read()
        host.sent.append(str(self.file))
        if any(word in str(self.file) for word in host.cut):
            content = content[: len(content) // 2]
        if host.pause_before and self.file.name == "index.html":
            middle = content.index(host.pause_before)
            target.write(content[:middle])
            host.resumed.wait()
            content = content[middle:]
        target.write(content)


class SiteHost(Host):
    """One for all tests, since what a browser has stored belongs to an address."""

    def __init__(self, site):
        self._built, self.resumed = read_tree(site), threading.Event()
        self.mend()
        super().__init__(site, _Handler)
        self.address = self.origin + FOLDER

    def mend(self):
        self.files, self.sent, self.is_gone = dict(self._built), [], False
        # Files whose path holds one of these words end half-way.
        self.cut = []
        self.refusal, self.types = lambda file: None, {}
        # With none, the browser's own cache keeps nothing, and so hides no fault of offline use.
        self.headers = {}
        # The page stops before these bytes, until `resumed` is set.
        self.resumed.set()
        self.pause_before, self.resumed = b"", threading.Event()

    def verify_request(self, request, client_address):
        return not self.is_gone

    def release(self, changed):
        """A new version, in which these files differ."""
        self.files = with_service_worker(self.files | changed, (STATIC / "sw.js").read_bytes())

    def release_two_changes(self):
        page = self.files["index.html"].replace(b"<span>geocore ", b"<span>geocore next ")
        self.release({"index.html": page, "page.css": self.files["page.css"] + b"/* next */"})
