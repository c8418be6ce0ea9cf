"""A study: a ship, its sea and its criteria, as a function of their numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from diffsea.criteria.base import Criterion
from diffsea.errors import Caution, InputError, collected_warnings, located
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.loading.ship import Ship
from diffsea.io.files import PathLike, plain, read_text
from diffsea.io.hulls.parents import Parent
from diffsea.numerics import checks, stages
from diffsea.optimiser.variables import Variable
from diffsea.study import checking, quantities
from diffsea.study.analyses import evaluation, panel_resistance
from diffsea.study.cautions import check_upright
from diffsea.study.grid import solved
from diffsea.study.inputs import Inputs
from diffsea.study.optimise.problem import DesignProblem, design_variables
from diffsea.study.reading import Reader, parse
from diffsea.study.schema import DesignKeys, Tasks
from diffsea.waves.sea import Sea

_STATIC = {"static": True}


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Study:
    """A ship with its sea, speeds, headings and criteria, from `read_study` or `Study.from_dict`.

    Each of its numbers has a dotted path, as in `study["loading.draft"]`, and the unit of its key
    in the study file. It is a pytree, and `predict` and `problem` are JAX functions of those
    numbers. `diffsea.commands` runs it as the command line does.

    `path` is its file, which names it in errors, and `title` heads its reports.
    """

    path: Path = field(metadata=_STATIC)
    title: str = field(metadata=_STATIC)
    inputs: Inputs
    tasks: Tasks = field(metadata=_STATIC)
    sources: tuple[Path, ...] = field(metadata=_STATIC)
    _cautions: tuple[Caution, ...] = field(default=(), repr=False, metadata=_STATIC)  # of reading
    # The mesh or the CAD file that its hull was cut from
    _parent: Parent | None = field(default=None, repr=False, compare=False, metadata=_STATIC)

    @classmethod
    def from_dict(cls, tables: Mapping[str, Any], hull: Hull | None = None) -> "Study":
        """The study that a file with these tables would give. It is checked in the same way.

        A `hull` stands in for the file or form of the table "hull", which may still hold scales and
        shape variables. Any other file that the tables name is found from the working folder.

        >>> import diffsea
        >>> tables = dict(
        ...     loading=dict(draft=6.0, kg=6.5, roll_damping_ratio=0.08),
        ...     operation=dict(speed_knots=[6, 14], heading_deg=180),
        ...     sea=dict(spectrum="jonswap", hs=5.0, tp=9.0),
        ...     criteria=dict(pitch=dict(kind="motion", dof="pitch")),
        ... )
        >>> study = diffsea.Study.from_dict(tables, diffsea.parametric_ship())
        >>> print(study["hull.length_pp"], study["sea.hs"])
        120.0 5.0
        """
        if not isinstance(tables, Mapping):
            raise InputError(f"The tables are a {type(tables).__name__}. Give a dict of dicts.")
        if not checks.is_concrete(dict(tables), hull):
            raise InputError(
                "A study is checked as it is made, so it cannot be made from traced numbers. "
                "Make it once, and pass them to its predict or replace."
            )
        with located("study"):
            return _read(Path("study"), plain(dict(tables)), (), hull)

    def __getitem__(self, path: str) -> Any:
        """The number, or the array of them, at a dotted path such as "loading.gyradii.0"."""
        with located(self.path):
            return self.inputs[path].copy()

    def replace(self, values: Mapping[str, ArrayLike | Hull]) -> "Study":
        """A new study with other numbers at dotted paths, such as {"loading.draft": 6.5}.

        Each is in the unit of its key in the study file, and may be traced. The path "hull" takes
        a `Hull`, to which the study's shape variables and scales are then applied.
        """
        inputs = self.inputs.replace(values)
        if not _is_traced(inputs):
            with located(self.path):
                checking.check(inputs)
        return replace(self, inputs=inputs)

    def in_loading(self, name: str) -> "Study":
        """The study in one of its loadings alone. The main one is called "loading"."""
        with located(self.path):
            return replace(self, inputs=self.inputs.only(loading=name))

    def in_sea(self, name: str) -> "Study":
        """The study in one of its seas alone. The main one is called "sea"."""
        with located(self.path):
            return replace(self, inputs=self.inputs.only(sea=name))

    def ship(self) -> Ship:
        """The study's `Ship`, with its shape variables and scales."""
        return self.inputs.ship()

    def sea(self) -> Sea:
        """The study's main `Sea`."""
        self.needs("sea")
        return next(iter(self.inputs.seas().values()))

    def criteria(self) -> dict[str, Criterion]:
        """The study's criteria by name, at their places on the ship that `ship` gives."""
        return dict(self.inputs.criteria())

    def predict(
        self,
        values: Mapping[str, ArrayLike | Hull] | None = None,
        names: str | Sequence[str] | None = None,
        *,
        whole_grid: bool = False,
    ) -> dict[str, Array]:
        """Each criterion in its unit, as {name: array of [speed, heading]}.

        That is in the main loading and sea. With `whole_grid` the axes are [loading, sea, speed,
        heading], in the order of the study's tables.

        `values` replace the study's numbers, as in `replace`. They may be traced, so this works
        under `jit`, `vmap`, `grad` and `hessian`. Numbers that are not traced are checked, and give
        the warnings of `evaluate`. Under a trace, a ship that it would refuse for its GM is NaN.

        `names` chooses the results, from all that a design may name. A criterion keeps its
        axes. "gm", "resistance", "operability" (%), "long_term.NAME" and the like are each one
        number. "NAME_ratio" is its mean in all cases, over that of the study without the `values`.
        That study is the parent of "panel_resistance" too.

        >>> import jax
        >>> import diffsea
        >>> tables = dict(
        ...     hull=dict(form="parametric", length_pp=120.0),
        ...     loading=dict(draft=6.0, kg=6.5, roll_damping_ratio=0.08),
        ...     operation=dict(speed_knots=14, heading_deg=180),
        ... )
        >>> study = diffsea.Study.from_dict(tables)
        >>> gm = lambda kg: study.predict({"loading.kg": kg}, "gm")["gm"]
        >>> print(f"{jax.grad(gm)(6.5):.3f}")
        -1.000
        """
        if names is None:
            self.needs("sea", "criteria")
        criteria = self.inputs.keys.criteria
        asked = list(criteria) if names is None else [names] if isinstance(names, str) else [*names]
        ratios = {
            n: n.removesuffix("_ratio") for n in asked if n not in criteria and n.endswith("_ratio")
        }
        inputs = self.replace(values or {}).inputs
        if not whole_grid and set(asked) <= set(criteria):
            inputs = inputs.main()
        with located(self.path):
            found = self._predicted(inputs, [ratios.get(name, name) for name in asked])
            own = self._predicted(self.inputs, list(ratios.values())) if ratios else {}
        found |= {name: found[of].mean() / own[of].mean() for name, of in ratios.items()}
        if not whole_grid:
            found |= {name: found[name][0, 0] for name in asked if name in criteria}
        return {name: jnp.asarray(found[name]) for name in asked}

    def _predicted(self, inputs: Inputs, names: list[str]) -> dict[str, Any]:
        checks.non_negative(speed=inputs.speeds)
        found, by_panels = {}, panel_resistance.NAME
        if by_panels in names and by_panels not in inputs.keys.criteria:
            found[by_panels] = panel_resistance.at_top_speed(inputs, self.inputs)
        rest = tuple(dict.fromkeys(name for name in names if name not in found))
        if _is_traced(inputs):
            return found | (_traced(inputs.pruned(), names=rest) if rest else {})
        is_judged = inputs.sea_keys and inputs.keys.criteria
        grid = solved(inputs, *([evaluation.assess] if is_judged else []))
        if is_judged:
            readings = evaluation.assessed(grid).readings
            found |= {name: reading.value for name, reading in readings.items()}
        if quantities.lasting(names):
            check_upright(grid)
        rest = tuple(name for name in rest if name not in found)
        return found | (quantities.predict(grid, names=rest) if rest else {})

    def problem(self) -> tuple[DesignProblem, dict[str, Variable]]:
        """The study's [design] table as `diffsea.optimise` takes it: the problem and its variables.

        `problem(values)` takes the variables by their dotted paths, and returns the objective and a
        dict of constraints, each of which must end at zero or below. The objective is the logarithm
        of what is minimised, or minus that of what is maximised. For a weighted sum it is the sum,
        and with a `pareto` key it is the pair that `pareto_front` takes.

        The problem is a pytree, and works under `jit`, `vmap`, `grad` and `hessian`.
        """
        self.needs("sea", "criteria", "design")
        with located(self.path):
            variables = design_variables(self.inputs, self._design)
            grid = solved(self.inputs, evaluation.assess)
            if not _is_traced(self.inputs):
                evaluation.assessed(grid)  # for its checks and warnings
            return DesignProblem(grid, self._design), variables

    @property
    def _design(self) -> DesignKeys:
        self.needs("design")
        assert self.tasks.design is not None
        return self.tasks.design

    def needs(self, *tables: str) -> None:
        present = self.inputs.keys.given() | self.tasks.given() | dict(sea=self.inputs.sea_keys)
        for table in tables:
            if not present.get(table):
                name = "criteria.NAME" if table == "criteria" else table
                raise InputError(f"{self.path}: this needs a [{name}] table. Add one.")


@stages.chain
def _traced(inputs: Inputs, *, names: tuple[str, ...]) -> dict[str, Array]:
    return quantities.predict(solved(inputs), names=names)


def _is_traced(inputs: Inputs) -> bool:
    """Under jit even concrete numbers give traced results, which cannot be checked."""
    return not checks.is_concrete(inputs, jnp.negative(0.0))


def check_study(study: Study) -> None:
    if not isinstance(study, Study):
        raise InputError(f"This needs a study, not a {type(study).__name__}. Use read_study(path).")


def _read(path: Path, tables: dict[str, Any], own: tuple[Path, ...], hull: Hull | None) -> Study:
    with collected_warnings() as given:
        reader = Reader(tables, path.parent, hull)
        inputs = reader.read()
    title, sources = path.stem if reader.title is None else reader.title, (*own, *reader.sources)
    return Study(path, title, inputs, reader.tasks, sources, tuple(given), reader.parent)


def read_study(path: PathLike) -> Study:
    """Read and check a TOML study file, or a folder's study.toml, and return the `Study`.

    Paths in the file are relative to it. `diffsea init DIR` writes a commented example.

    >>> import tempfile
    >>> from pathlib import Path
    >>> import diffsea
    >>> text = '''
    ... hull = { form = "parametric", length_pp = 120.0 }
    ... loading = { draft = 6.0, kg = 6.5, roll_damping_ratio = 0.08 }
    ... operation = { speed_knots = 14, heading_deg = 180 }
    ... sea = { spectrum = "jonswap", hs = 5.0, tp = 9.0 }
    ... criteria.pitch = { kind = "motion", dof = "pitch" }
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "study.toml").write_text(text)
    ...     study = diffsea.read_study(folder)
    >>> study.path.name
    'study.toml'
    """
    return read_with_defaults(path, {})


def read_with_defaults(path: PathLike, tables: dict[str, Any]) -> Study:
    """These `tables` stand in for any that the file lacks."""
    file = Path(path)
    file = file / "study.toml" if file.is_dir() else file
    with located(file):
        return _read(file, tables | parse(read_text(file)), (file,), None)
