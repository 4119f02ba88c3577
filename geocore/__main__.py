import sys

from geocore.cli.main import as_a_process

sys.exit(as_a_process())
