"""Replace every .py file under the given folders with its bytecode, without docstrings."""

import py_compile
import sys
import warnings
from pathlib import Path


def compile_tree(root: Path) -> None:
    for source in sorted(root.rglob("*.py")):
        # SciPy assembles docstrings as it is imported.
        keeps_docstrings = source.relative_to(root).parts[0] == "scipy"
        py_compile.compile(
            str(source),
            f"{source}c",
            source.relative_to(root).as_posix(),
            doraise=True,
            optimize=0 if keeps_docstrings else 2,
            invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH,
        )
        source.unlink()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for folder in sys.argv[1:]:
        compile_tree(Path(folder))
