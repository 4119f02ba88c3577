"""Other people's programs that the tests run on the loopback address."""

import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from support import ROOT

# tests/run unpacks Debian's packages here.
NGINX = ROOT / ".venv/nginx"
NOBODY = 65534
NGINX_SETTINGS = """daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    include mime.types;
    default_type application/octet-stream;
    gzip on;
    access_log off;
    client_body_temp_path temp;
    proxy_temp_path temp;
    fastcgi_temp_path temp;
    uwsgi_temp_path temp;
    scgi_temp_path temp;
    server {{
        listen 127.0.0.1:{port};
        root www;
    }}
}}
"""


def need_from_apt(name, path):
    if path and Path(path).exists():
        return path
    if not shutil.which("apt-get"):
        pytest.skip(f"{name} comes from Debian's packages, and this system has no apt")
    pytest.fail(f"{name} is missing. tests/run installs it.")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until_listening(port, process, log):
    deadline = time.monotonic() + 60
    while True:
        assert process.poll() is None and time.monotonic() < deadline, log.read_text()
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.05)


@contextlib.contextmanager
def nginx_serving(site):
    """With Debian's stock types, and never as root. It gives the site's address."""
    binary, port = need_from_apt("nginx", NGINX / "usr/sbin/nginx"), free_port()
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
    # All is copied, since another user cannot enter pytest's folders, nor perhaps the checkout.
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        shutil.copytree(site, home / "www/geocore")
        shutil.copy(binary, home)
        shutil.copy(NGINX / "etc/nginx/mime.types", home)
        (home / "nginx.conf").write_text(NGINX_SETTINGS.format(port=port))
        for path in (home, *home.rglob("*")) if user else ():
            os.chown(path, NOBODY, NOBODY)
        with (home / "log").open("w") as log:
            command = [home / "nginx", "-p", home, "-c", "nginx.conf", "-e", "stderr"]
            process = subprocess.Popen(command, stderr=log, **user)
        try:
            wait_until_listening(port, process, home / "log")
            yield f"http://127.0.0.1:{port}/geocore/"
        finally:
            process.terminate()
            process.wait()
