"""The tables that give the hull, or the RAOs in its place, and their solver."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from diffsea import sizes
from diffsea.numerics.constants import SHAPE_SIZE
from diffsea.study.schema.keys import (
    Keys,
    Pair,
    Positive,
    Several,
    Triple,
)


class RegionKeys(Keys):
    """A region that no shape variable moves, in the parent's metres. See
    [fairness](design.md#fairness).

    - `x`, `z`: its ranges, each as `[from, to]`. A range that is left out has no ends.
    """

    x: Pair | None = None
    z: Pair | None = None


class HullKeys(Keys):
    """The parent hull, and the changes that are made to it.

    - `file`: a table of offsets, a mesh, a CAD file or another program's sections, in one of [these
      formats](files.md#hulls).
    - `form`, `parameters`: in place of a file, `"wigley"` or `"parametric"`, and a table of the
      arguments of `diffsea.wigley` or `diffsea.parametric_ship`.
    - `length_pp`: the length between perpendiculars, in m.
    - `form_factor`: k in the viscous resistance (1 + k) R_F. By default the resistance method
      estimates it.

    ### Reading the file

    These keys say what the file leaves unsaid. They are also keywords of `read_hull`, and options
    of `inspect` such as `--x-origin midship`. An ambiguous file is refused with the name of the key
    that settles it.

    - `file_scale`: multiplies the file's lengths, such as 31.6 to make a ship of a model at 1:31.6.
      `length_pp`, `depth` and the other tables are then in the ship's metres. The other keys of
      this list still describe the file.
    - `units`: `"m"`, `"cm"`, `"mm"`, `"ft"` or `"in"`. A file without units is in metres if its
      stations span 0.8 to 1.35 of `length_pp`, or a waterline runs from x = 0 to `length_pp`. In a
      classic table, a unit in the corner cell still holds for the labels.
    - `x_origin`: where x = 0 lies: `"ap"`, `"midship"` or `"fp"`. Or give the file's x of the aft
      perpendicular. The default is `"ap"`, or `"fp"` if x points aft. For PDSTRIP, GHS, WAMIT,
      Nemoh and CAD files it is the one that fits best. Unless the file has only the wetted part,
      the hull must come within 8% of both perpendiculars.
    - `x_direction`: `"forward"` (the default) or `"aft"`.
    - `baseline`: the file's z of the baseline, in the file's unit. The default is 0, even with a
      dome below it.
    - `centreline`: the file's y of the centre plane. The default is 0.
    - `up_axis`: `"z"` (the default), or `"-z"` if z points down. A mesh or a CAD file may have any
      axis, such as `"y"`. If its length is not along x, that axis stands for x in these keys.
    - `depth`: the height in m to which the sides are carried straight up. Deck wetness and
      stability need it if the file holds only the wetted part, or [seems to stop below the
      deck](files.md#the-deck).
    - `has_deck`: in place of `depth`, whether the offsets reach the deck as they are.
    - `cuts`: `"immersed"` (the default) makes 64 cuts of a mesh, where it bends below the topsides.
      `"fitted"` makes 41, where it bends at any height. `"fixed"` makes 41 that are closer at the
      ends, and over 200 cuts are always spaced so. In a classic table, `"fixed"` draws no plumb
      stem.
    - `stations`, `waterlines`: positions in m, in the file's order, in place of a table's labels.
      Fewer waterlines use the first columns. For a mesh or a CAD file, `stations` is the number of
      cuts.
    - `station_spacing`, `waterline_spacing`: the metres for each step of 1 in those positions or
      labels.
    - `half_beam`: in m, for a table whose breadths are fractions of it.
    - `rows`: whether a table's rows are `"stations"` or `"waterlines"`. By default its labels
      decide, or else its longer way is the length.
    - `sheet`: the name of a workbook's sheet.
    - `file_format`: the format, if the file is not recognised.

    ### Shape and scales

    Each shape variable is 0 unless it is given, and can be varied or differentiated without being
    written. The variables move the hull before the scales do, and leave the study's positions
    alone. Places thinner than about 30% of the greatest half-breadth change in proportion, and so
    by less. In Python they are the arguments of `Hull.reshaped`.

    - `fullness_fore`, `fullness_aft`: makes that body's waterlines fuller (positive) or finer. It
      is a list, for evenly spaced heights from above the keel to the deck. Where a waterline has
      half its greatest breadth, 0.4 adds a tenth of the half-beam. Try ±1. As a design variable it
      has four zeros unless it is written. To sweep it, write it.
    - `lcb_shift`: moves the centre of buoyancy forward by this fraction of Lpp. Try ±0.02.
    - `prismatic_change`: is added to the prismatic coefficient, and the displacement follows. Try
      ±0.03.
    - `vee_fore`, `vee_aft`: makes V (positive) or U sections of the same area. Towards that end,
      the half-breadth at the waterline grows by about this many metres, and the sides above move
      with it.
    - `flare`: tilts the bow's sides about the waterline, by this many metres at the deck.
    - `shape`: a lattice of changes of half-breadth in m, as rows from stern to bow, each from keel
      to deck. Its points are evenly spaced over the offsets. A design holds its `waviness` under
      0.75.
    - `shape_size`: the lattice's points along and up. The default is that of `shape`, or `[11, 5]`.
    - `design_draft`: the level waterline at which Lackenby's shift, the vees and the flare are
      measured, so that varying the draft does not change the hull. The default is `loading.draft`
      as written, or the draft at which the parent floats the displacement. If the scales change the
      volume by more than a factor of 1.3, that displacement is first scaled back to the parent.
    - `length_scale`, `beam_scale`, `depth_scale`: [scale the ship](conventions.md#scales), with its
      loading and the positions on it.
    - `unscaled_length`: the length that sets the default band of frequencies. `optimise` writes it
      when it has scaled the length.
    """

    file: str | None = None
    form: Literal["wigley", "parametric"] | None = None
    parameters: dict[str, float] | None = None
    length_pp: float
    unscaled_length: float | None = None
    length_scale: float = 1.0
    beam_scale: float = 1.0
    depth_scale: float = 1.0
    design_draft: float | None = None
    lcb_shift: float = 0.0
    prismatic_change: float = 0.0
    vee_fore: float = 0.0
    vee_aft: float = 0.0
    flare: float = 0.0
    shape: list[list[float]] | None = None
    shape_size: Annotated[list[int], Field(min_length=2, max_length=2)] | None = None
    form_factor: float | None = None
    file_format: str | None = None
    units: str | None = None
    x_origin: str | float | None = None
    x_direction: Literal["forward", "aft"] | None = None
    baseline: float | None = None
    centreline: float | None = None
    up_axis: Literal["x", "y", "z", "-x", "-y", "-z"] | None = None
    depth: float | None = None
    sheet: str | None = None
    rows: Literal["stations", "waterlines"] | None = None
    stations: int | list[float] | None = None
    waterlines: list[float] | None = None
    station_spacing: Positive | None = None
    waterline_spacing: Positive | None = None
    half_beam: Positive | None = None
    cuts: Literal["immersed", "fitted", "fixed"] | None = None
    file_scale: Positive | None = None
    fullness_fore: Several = Field(default_factory=lambda: np.zeros(4))
    fullness_aft: Several = Field(default_factory=lambda: np.zeros(4))
    fixed: dict[str, RegionKeys] | None = None
    has_deck: bool | None = None

    @model_validator(mode="after")
    def _source(self) -> "HullKeys":
        self.one_of("file", "form")
        if self.parameters and not self.form:
            raise ValueError(
                "has parameters but no form. Remove them, or give a form for the file."
            )
        return self

    @model_validator(mode="after")
    def _lattice(self) -> "HullKeys":
        found = [len(self.shape), len(self.shape[0])] if self.shape else list(SHAPE_SIZE)
        along, up = self.shape_size = self.shape_size or found
        most = sizes.most("lattice")
        if not 2 <= min(along, up) <= max(along, up) <= most:
            raise ValueError(f"has a lattice of {along} by {up} points. Give 2 to {most} each way.")
        if self.shape is None:
            self.shape = [[0.0] * up for _ in range(along)]
        if [len(row) for row in self.shape] != [up] * along:
            raise ValueError(
                f"has a shape that is not {along} by {up}. Give {along} rows from stern to bow, "
                f"each with {up} numbers from keel to deck, or change shape_size."
            )
        return self


class RaosKeys(Keys):
    """[Another solver's motions](imported-raos.md), in place of `[hull]` and `[loading]`.

    A key is needed only by what uses it, and the error then names it. Points are in the hull's
    axes.

    - `file`: the RAOs, or a folder of HydroStar's.
    - `length_pp`: in m. Everything needs it.
    - `centre_of_gravity`: the point to which the motions are moved. Any position on the ship needs
      it.
    - `reference_point`: the point whose motions the file holds, if the file does not relate that to
      the centre of gravity.
    - `draft`, `trim`: in m, for slamming, emergence and wetness. The keel lies on the baseline
      unless a criterion gives `z`.
    - `depth`: the height of a level deck in m, for deck wetness.
    - `beam`: in m, for `diffsea map`, which takes the deck as a rectangle.
    - `zero_dofs`: the motions that the file lacks, which are taken as zero. Relative motion needs
      heave, pitch and roll, and a point's motion needs all six.
    - `speed`, `dof`: the speed in m/s and the motion, if the file does not hold them.
    - `ulen`: WAMIT's length in m, if no `.out` file lies beside the RAOs.
    - `rotation_centre`: Capytaine's, in the mesh's axes, if the file lacks it.
    - `vessel`, `vessel_type`, `draught_name`: which of OrcaFlex's to read, if there are several.

    ### Conventions of a plain table

    None has a default, and ours is listed first. A unit in a heading, such as `Period (s)` or
    `Pitch amplitude (deg/m)`, settles its key. The wave's elevation is positive up, the frequencies
    are the wave's, and its phase is taken at `reference_point`.

    - `phase`: `"lead"` for cos(ωt + phase) or exp(+iωt), or `"lag"`.
    - `head_seas_deg`: `180` or `0`.
    - `waves_at_90_from`: `"starboard"` or `"port"`.
    - `axes`: `"forward_port_up"`, `"forward_starboard_down"` or `"aft_starboard_up"`.
    - `frequency_unit`: `"rad/s"`, `"hz"` or `"s"`.
    - `heading_unit`, `phase_unit`: `"deg"` or `"rad"`.
    - `rotation_unit`: `"rad/m"`, `"deg/m"`, or `"slope"` for rotations over the wave's slope.
    """

    file: str
    length_pp: float | None = None
    centre_of_gravity: Triple | None = None
    reference_point: Triple | None = None
    draft: float | None = None
    trim: float | None = None
    depth: float | None = None
    beam: float | None = None
    zero_dofs: list[str] | None = None
    phase: str | None = None
    head_seas_deg: Literal[180, 0] | None = None
    waves_at_90_from: str | None = None
    axes: str | None = None
    frequency_unit: str | None = None
    heading_unit: str | None = None
    phase_unit: str | None = None
    rotation_unit: str | None = None
    dof: str | None = None
    speed: float | None = None
    ulen: Positive | None = None
    rotation_centre: Triple | None = None
    vessel_type: str | None = None
    draught_name: str | None = None
    vessel: str | None = None


class SolverKeys(Keys):
    """The theory of the motions, and its resolution. See [which to
    choose](theory.md#which-theory-to-choose).
    """

    theory: str = "stf"
    panels: int | None = None
    section_frequencies: int | None = None
    load_frequencies: int | None = None
    frequencies: int | None = None
    directions: int | None = None
