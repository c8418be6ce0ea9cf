"""Write the manual's reference from the study's schema and the package's docstrings.

Run as a script, it rewrites study-file.md, criteria.md and limits.md below their marks, so that
they can be read without the site. As a hook of MkDocs, it adds a page for each public module.
"""

import dataclasses
import inspect
import itertools
import math
import re
import sys
import textwrap
import types
import typing
from functools import reduce
from pathlib import Path

import griffe
from mkdocs.structure.files import File

import diffsea
from diffsea.criteria.base import KINDS
from diffsea.criteria.standards import SETS
from diffsea.numerics import ranges
from diffsea.sizes import LIMITS
from diffsea.study.schema import StudyKeys
from diffsea.study.schema.keys import Keys, table_in

ROOT = Path(__file__).parents[1]
MARK = "<!-- make docs writes the rest from the source. -->"
# These classes describe the keys that a table passes on to them unchanged.
BUILDS = dict(solver=diffsea.Solver, tank=diffsea.UTank, powering=diffsea.powering.Powering)
BUILDS |= {"powering.propeller": diffsea.powering.Propeller}
BUILDS |= dict.fromkeys(["rudder", "skeg", "fins", "foils.NAME"], diffsea.Foil)
GROUPS = dict(
    motion="Motions",
    crossing="Crossings",
    timing="Timing",
    pressure="Slam pressure",
    girder="The hull girder",
    sliding="Cargo",
    people="People",
    fittings="Fins, rudder and tank",
    powering="Resistance and power",
)


def filled(text, indent=""):
    options = dict(subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    return textwrap.fill(" ".join(text.split()), 110, **options)


def blocks_of(thing):
    """Each paragraph or bullet of its own docstring, with the keys that a bullet describes."""
    text = inspect.cleandoc(vars(thing).get("__doc__") or "").partition(">>>")[0].strip()
    for block in re.split(r"\n\n|\n(?=- )", text):
        start = re.match(r"- ((?:`\w+`(?:, )?)+):", block)
        yield (re.findall(r"\w+", start[1]) if start else []), block


def written(value):
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value}"' if isinstance(value, str) else f"{value:g}"


def bullet(names, block, defaults):
    values = [defaults.get(name) for name in names]
    if all(isinstance(v, int | float | str) for v in values) and "default" not in block:
        shown = " and ".join(dict.fromkeys(f"`{written(value)}`" for value in values))
        block += f" Default: {shown}."
    return filled(block, "  ")


def table(kind, path):
    """A table's section, and then those of the tables within it."""
    own = [base for base in kind.__mro__ if issubclass(base, Keys) and base is not Keys]
    fields = {field.alias or name: field for name, field in kind.model_fields.items()}
    defaults = {name: field.default for name, field in fields.items()}
    blocks = list(blocks_of(kind))
    inherited = [b for base in own[1:] for b in blocks_of(base) if b[0]]
    first = next((i for i, (names, _) in enumerate(blocks) if names), len(blocks))
    blocks[first:first] = inherited
    described = [name for names, _ in blocks for name in names]
    if built := BUILDS.get(path):
        left = {
            name
            for name in fields
            if name not in described and not table_in(fields[name].annotation)
        }
        blocks += [(names, b) for names, b in blocks_of(built) if names and set(names) <= left]
        given = {f.name: f.default for f in dataclasses.fields(built)}
        defaults = {name: given.get(name) if v is None else v for name, v in defaults.items()}
        described = [name for names, _ in blocks for name in names]
    inner = {n: f for n, f in fields.items() if n not in described and table_in(f.annotation)}
    if sorted([*described, *inner]) != sorted(fields):
        wrong = set(fields) ^ {*described, *inner} or "one of them twice"
        raise ValueError(f"Describe each key of {kind.__name__} once in its docstring: {wrong}")

    yield f"## `[{path}]`" if path else "## The whole file"
    for listed, group in itertools.groupby(blocks, lambda block: bool(block[0])):
        if listed:
            yield "\n".join(bullet(*block, defaults) for block in group)
        else:
            yield from (filled(text) for _, text in group)
    for name, field in inner.items():
        options = (field.annotation, *typing.get_args(field.annotation))
        named = ".NAME" * any(typing.get_origin(option) is dict for option in options)
        yield from table(table_in(field.annotation), f"{path}.{name}{named}".lstrip("."))


def criterion(kind, cls):
    fields = [f for f in dataclasses.fields(cls) if f.name not in ("limit", "powering")]
    needed = [f.name for f in fields if f.default is f.default_factory is dataclasses.MISSING]
    defaults = [
        f"`{f.name} = {written(f.default)}`"
        for f in fields
        if isinstance(f.default, int | float | str)
    ]
    keys = [("Needs", [f"`{name}`" for name in needed]), ("Defaults", defaults)]
    yield f"### `{kind}`"
    yield from (filled(text) for _, text in blocks_of(cls))
    if text := " ".join(f"{label}: {', '.join(names)}." for label, names in keys if names):
        yield filled(text)


def limit(limits, column):
    if rate := limits.get(f"{column}_an_hour"):
        return f"{rate:g} an hour"
    if isinstance(given := limits.get(column), dict):
        return " to ".join(f"{value:g} at {length} m" for length, value in given.items())
    return f"{given:g}" if given else ""


def criteria():
    columns = dict(vertical="`bridge_vertical`, g", lateral="`bridge_lateral`, g", roll="`roll`, °")
    columns |= dict(pitch="`pitch`, °", bow="`bow_vertical`, g")
    columns |= dict(slams="`slamming`", wetness="`deck_wetness`")
    rows = [["`name`", *columns.values()], ["---"] * (1 + len(columns))]
    rows += [[f"`{name}`", *(limit(each, c) for c in columns)] for name, each in SETS.items()]
    yield "\n".join(f"| {' | '.join(row)} |" for row in rows)
    ours = {k: c for k, c in KINDS.items() if c.__module__.startswith("diffsea.")}
    modules = {kind: cls.__module__.rpartition(".")[2] for kind, cls in ours.items()}
    for module in dict.fromkeys([*GROUPS, *modules.values()]):
        yield f"## {GROUPS.get(module, module.capitalize())}"
        for kind in (kind for kind in ours if modules[kind] == module):
            yield from criterion(kind, ours[kind])


def span(limits):
    if not isinstance(limits, ranges.Range):
        return "; ".join(map(span, limits))
    factor, unit = (180 / math.pi, "°") if limits.unit == "rad" else (1, f" {limits.unit}")
    ends = (0 if 0 < end < 1e-99 else round(end * factor, 10) for end in limits[:2])
    return "{:g} to {:g}".format(*ends) + (f" {limits.of}" if limits.of else unit.rstrip())


def bounds():
    rows = []
    for name, keys in ranges.RANGES.items():
        shared = ranges.RANGES["sea"] if name == "scatter" else {}
        spans = {f"`{key}`": span(limits) for key, limits in keys.items() if key not in shared}
        for n, (text, group) in enumerate(itertools.groupby(spans, spans.get)):
            rows.append(f"| {'' if n else name} | {', '.join(group)} | {text} |")
    yield "## Ranges"
    yield "\n".join(["| table | keys | range |", "|---|---|---|", *rows])
    yield "## Limits of size"
    rows = [f"| {most:,} | {counted} |" for most, counted, _ in LIMITS.values()]
    yield "\n".join(["| at most | |", "|---:|---|", *rows])


def pages():
    """What each of those pages should hold."""
    written = {"study-file": table(StudyKeys, ""), "criteria": criteria(), "limits": bounds()}
    for name, blocks in written.items():
        path = ROOT / "docs" / f"{name}.md"
        opening = path.read_text(encoding="utf-8").partition(MARK)[0]
        yield path, "\n\n".join([opening + MARK, *blocks]) + "\n"


class Examples(griffe.Extension):
    """Fences the examples in docstrings, which Markdown would take for quotations."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(
                r"(?m)^>>>.*(\n.+)*", "```pycon\n\\g<0>\n```", obj.docstring.value
            )


def members(kind, module):
    """The methods and properties with a docstring, but for those of a base on the same page."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("diffsea.")]
    if any(base.__name__ in module.__all__ for base in ours[1:]):
        return []
    found = {name: getattr(kind, name) for base in ours for name in vars(base) if name[0] != "_"}
    return [
        name
        for name, member in found.items()
        if (inspect.isroutine(member) or isinstance(member, property)) and inspect.getdoc(member)
    ]


def module_page(prefix):
    """Directives for mkdocstrings, for each name of the module's `__all__`."""
    module = reduce(getattr, prefix.split(".")[1:], diffsea)
    yield f"# `{prefix}`\n\n{inspect.getdoc(module).partition('>>>')[0]}"
    for name in sorted(module.__all__, key=str.lower):
        thing = getattr(module, name)
        if isinstance(thing, types.ModuleType):
            continue
        if not (inspect.isclass(thing) or inspect.isfunction(inspect.unwrap(thing))):
            yield f"## `{name}`\n\n" + (f"`{thing!r}`" if isinstance(thing, float) else "")
            continue
        shown = members(thing, module) if inspect.isclass(thing) else []
        options = f"heading: {name}\n      toc_label: {name}\n      members: {shown or 'false'}"
        yield f"::: {thing.__module__}.{thing.__qualname__}\n    options:\n      {options}"


def module_names():
    inner = [n for n in diffsea.__all__ if isinstance(getattr(diffsea, n), types.ModuleType)]
    return ["diffsea", *(f"diffsea.{name}" for name in sorted(inner))]


def on_config(config):
    pages = [{name: f"reference/{name}.md"} for name in module_names()]
    config.nav.insert(-1, {"Python reference": pages})


def on_files(files, config):
    for name in module_names():
        content = "\n\n".join(module_page(name))
        files.append(File.generated(config, f"reference/{name}.md", content=content))
    for path in sorted(ROOT.glob("notebooks/*.ipynb")):
        files.append(File.generated(config, f"notebooks/{path.name}", abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    """In the site, the notebooks lie beside the pages."""
    return markdown.replace("](../notebooks/", "](notebooks/")


if __name__ == "__main__":
    try:
        for path, text in list(pages()):
            path.write_text(text, encoding="utf-8")
    except ValueError as error:
        sys.exit(str(error))
