"""`python -m tools.check_scripts`: ESLint and `tsc` on the JavaScript, installed on first use."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from webapp.bundling.downloads import node_and_npm, run

ROOT = Path(__file__).parent.parent
SETTINGS = ROOT / "tools/scripts"
# Out of the checkout's way, so that no lock file or node_modules lies among the sources.
HOME = Path(sys.prefix) / "scripts-checkers"
FOLDERS = ("static", "webapp", "benchmarks", "tools")


def main() -> int:
    node, npm = node_and_npm()
    os.environ["PATH"] = f"{node.parent}{os.pathsep}{os.environ['PATH']}"
    wanted, installed = (SETTINGS / "package.json").read_bytes(), HOME / "installed.json"
    if not (installed.exists() and installed.read_bytes() == wanted):
        HOME.mkdir(exist_ok=True)
        (HOME / "package.json").write_bytes(wanted)
        run([*npm, "install", "--no-audit", "--no-fund"], "install ESLint and TypeScript", HOME)
        installed.write_bytes(wanted)
    config = shutil.copy(SETTINGS / "eslint.config.js", HOME)
    commands: list[list[str | Path]] = [
        [node, HOME / "node_modules/eslint/bin/eslint.js", "--config", config, *FOLDERS],
        [node, HOME / "node_modules/typescript/bin/tsc", "--project", SETTINGS],
    ]
    return max(
        abs(subprocess.run(command, cwd=ROOT, check=False).returncode) for command in commands
    )


if __name__ == "__main__":
    sys.exit(main())
