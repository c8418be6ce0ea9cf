"""Sweep Ship-D's hundred random hulls, each at its own length and draft, and give the rate.

It needs DIFFSEA_PUBLIC_DATA. The first sweep compiles, and the second is timed warm.
"""

import csv
import os
import time
from collections import Counter
from pathlib import Path

import common  # noqa: F401
from odd_hulls import tables

import diffsea
from diffsea.errors import without_warnings


def main():
    folder = Path(os.environ["DIFFSEA_PUBLIC_DATA"], "shipd")
    rows = list(csv.DictReader((folder / "index.csv").read_text().splitlines()))
    files = [str(folder / row["file"]) for row in rows]
    lengths, drafts = ([float(row[key]) for row in rows] for key in ("Lwl", "draft"))
    sweep = {"hulls": files, "hull.length_pp": lengths, "loading.draft": drafts}
    sweep["loading.kg"] = [0.6 * draft for draft in drafts]
    with without_warnings():
        study = diffsea.Study.from_dict(tables(files[0], lengths[0], drafts[0]) | dict(sweep=sweep))
        for run in ("first", "warm"):
            start = time.perf_counter()
            found = diffsea.sweep(study)
            seconds = time.perf_counter() - start
            print(f"{run}: {seconds:.1f} s, {len(files) / seconds:.1f} hulls a second")
    print("By status:", dict(Counter(found["design_status"].values.tolist())))
    print(*filter(None, found["design_cause"].values), sep="\n")


if __name__ == "__main__":
    main()
