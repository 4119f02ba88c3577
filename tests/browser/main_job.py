"""What the paper's tables say of the example of GNSS into S-JTSK."""

import numpy as np

from support import paper_tables

TABLES = paper_tables()
# The paper prints no final coordinates. They are the sum of two tables, and so is their tolerance.
FINAL_TOLERANCE = (
    TABLES["transformed_m"]["tolerance"] + TABLES["corrections_mm"]["tolerance"] / 1000
)


def table(name, *path):
    found = TABLES[name]
    for key in path:
        found = found[key]
    return np.array(list(found["values"].values()))[:, ::-1]


def final(method):
    return table("transformed_m")[4:] + table("corrections_mm", method) / 1000
