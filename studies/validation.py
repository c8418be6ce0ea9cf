"""Measure diffsea against its references, and write docs/validation.md with its pictures.

Every section is measured afresh unless some are named. The others then come from
studies/out/validation/. The page is written only when it is whole.
"""

import argparse
import os
import pickle
import sys
import time
import warnings
from pathlib import Path

from common import OUT

# isort: split
import jax
from checks import SECTIONS, page
from checks.parts import Inputs

import diffsea
from diffsea.traces import source_digest

DOCS, KEPT = Path(__file__).parents[1] / "docs", OUT / "validation"


def fingerprint(name):
    """The package's digest and the section's source, to tell if a kept result is stale."""
    return source_digest(), Path(SECTIONS[name].__file__).read_bytes()


def kept_file(name):
    return KEPT / f"{name}.pickle"


def lacking(section, inputs):
    """What the section needs and has not been given."""
    files = getattr(section, "PUBLIC_FILES", ())
    if files and inputs.public is None:
        yield "DIFFSEA_PUBLIC_DATA, the folder of public data"
    else:
        yield from (inputs.public / f for f in files if not (inputs.public / f).is_file())
    if getattr(section, "RUNS_PDSTRIP", False):
        if inputs.pdstrip is None:
            yield "--pdstrip PATH, PDSTRIP's executable"
        elif not (inputs.pdstrip.is_file() and os.access(inputs.pdstrip, os.X_OK)):
            yield f"an executable at {inputs.pdstrip}"


def measure(name, inputs, code):
    print(f"{name}: ", end="", flush=True)
    start = time.process_time()
    results = SECTIONS[name].measure(inputs)
    page.replace(kept_file(name), pickle.dumps((code, results)))
    print(f"{time.process_time() - start:.0f} s of processor time", flush=True)
    jax.clear_caches()


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"Sections: {', '.join(SECTIONS)}."
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="measure only these")
    parser.add_argument("--pdstrip", type=Path, metavar="PATH", help="PDSTRIP's executable")
    parser.add_argument("--resume", action="store_true", help="skip sections that have results")
    options = parser.parse_args()
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"no section {', '.join(unknown)}. Choose from {', '.join(SECTIONS)}.")
    public = os.environ.get("DIFFSEA_PUBLIC_DATA")
    inputs = Inputs(Path(public).resolve() if public else None, options.pdstrip)
    names = [
        name
        for name in options.sections or SECTIONS
        if not (options.resume and kept_file(name).exists())
    ]
    if needs := [f"  {n} needs {what}\n" for n in names for what in lacking(SECTIONS[n], inputs)]:
        advice = "Supply these, or name the other sections."
        parser.exit(
            2, f"Nothing was measured, and the page is unchanged.\n{''.join(needs)}{advice}\n"
        )

    # Many cases lie beyond the methods' ranges on purpose.
    warnings.simplefilter("ignore", diffsea.RangeWarning)
    codes = {name: fingerprint(name) for name in SECTIONS}
    for name in names:
        measure(name, inputs, codes[name])

    if absent := [name for name in SECTIONS if not kept_file(name).exists()]:
        for name in names:
            part = SECTIONS[name].report(pickle.loads(kept_file(name).read_bytes())[1])
            print(f"\n{page.prose([*page.summary(part.checks), *part.text])}")
        sys.exit(f"The page is unchanged. Still to be measured: {' '.join(absent)}")
    kept = {name: pickle.loads(kept_file(name).read_bytes()) for name in SECTIONS}
    if stale := [name for name, (then, _) in kept.items() if then != codes[name]]:
        print(
            f"The code has changed since these were measured: {', '.join(stale)}", file=sys.stderr
        )
    page.write(DOCS, [SECTIONS[name].report(results) for name, (_, results) in kept.items()])
    print(f"Wrote {DOCS / 'validation.md'}")


if __name__ == "__main__":
    main()
