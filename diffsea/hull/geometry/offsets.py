"""`Hull`: offsets on transverse stations, and the ways to build and to change them."""

from collections.abc import Sequence
from dataclasses import replace

import equinox as eqx
import numpy as np
from jaxtyping import Array, ArrayLike
from numpy.typing import ArrayLike as Column

from diffsea import sizes
from diffsea.errors import InputError, check_choice
from diffsea.hull.geometry.base import Geometry
from diffsea.hull.geometry.resampling import resampled
from diffsea.hull.shape.variables import VARIABLES, reshaped
from diffsea.numerics import checks, ranges
from diffsea.numerics.exporting import exportable


def rising(contour: np.ndarray) -> np.ndarray:
    """A contour of (y, z) points, turned to run from keel to deck."""
    return contour[::-1] if contour[0, 1] > contour[-1, 1] else contour


def by_station(x: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """The distinct values of `x`, rising, and the rows of `points` that belong to each."""
    order = np.argsort(x, kind="stable")
    stations, starts = np.unique(x[order], return_index=True)
    return stations, np.split(points[order], starts[1:])


@exportable
class Hull(Geometry):
    """The offsets of the port half of a symmetric monohull, in m.

    - `x` (stations,): forward from the aft perpendicular, and rising.
    - `y`, `z` (stations, points): half-breadths and heights above the baseline, from keel to deck.
    - `length_pp`: the length between perpendiculars.
    - `unscaled_length`: that of the hull from which this one was scaled, if any: see `band_length`.
    - `deck_trust`: 1 if the offsets reach the deck, and 0 if they do not, so that wetness and
      stability are refused. A reader gives 0.5 to offsets that end in an open, level line. Those
      serve unless the line is close above the water.

    Straight lines join the points, and close each section to the centre plane at both ends. Points
    with y = 0 below the keel or above the deck, and stations out of the water, change nothing.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        *,
        length_pp: ArrayLike,
        unscaled_length: ArrayLike | None = None,
        deck_trust: ArrayLike = 1.0,
    ) -> None:
        self.x, self.y, self.z = checks.real(x), checks.real(y), checks.real(z)
        self.length_pp, self.deck_trust = checks.real(length_pp), checks.real(deck_trust)
        self.unscaled_length = checks.real(
            length_pp if unscaled_length is None else unscaled_length
        )
        if self.y.ndim != 2 or self.y.shape != self.z.shape or self.y.shape[:1] != self.x.shape:
            raise InputError(
                f"x, y and z have shapes {self.x.shape}, {self.y.shape} and {self.z.shape}. Give "
                "(stations,) and twice (stations, points), or use Hull.from_offsets."
            )
        ranges.check("hull", length_pp=self.length_pp)
        sizes.check(stations=self.y.shape[0], points=self.y.shape[1])
        checks.finite(**{"An offset x": self.x, "An offset y": self.y, "An offset z": self.z})
        checks.rising(x=self.x)
        if checks.is_concrete(self.x):
            checks.require(
                lambda y, x: y >= 0,
                "A half-breadth is {:g} m at x = {:g} m. Give the port side only, with y ≥ 0.",
                self.y,
                np.asarray(self.x)[:, None],
            )

    @classmethod
    def from_offsets(cls, x: Column, y: Column, z: Column, *, length_pp: ArrayLike) -> "Hull":
        """Build a hull from three columns of points, in m. Points with equal x form a station.

        `x` is forward from the aft perpendicular, `y` the half-breadth and `z` the height above the
        baseline. A station may have any number of points, in order along its contour.

        >>> import diffsea
        >>> x, y, z = [0, 0, 50, 50], [5, 5, 5, 5], [0, 4, 0, 4]  # a barge
        >>> barge = diffsea.Hull.from_offsets(x, y, z, length_pp=50.0)
        >>> print(f"{diffsea.Ship(barge, draft=2.0, kg=2.0).hydrostatics.volume:.0f} m³")
        1000 m³
        """
        columns = [np.asarray(column, float) for column in (x, y, z)]
        if any(column.shape != (columns[0].size,) for column in columns):
            raise InputError("x, y and z must be lists of equal length, with one entry a point.")
        checks.finite(**{"An offset x": columns[0]})
        stations, contours = by_station(columns[0], np.stack(columns[1:], axis=1))
        return cls.from_contours(stations, contours, length_pp=length_pp)

    @classmethod
    def from_contours(
        cls, x: Column, contours: Sequence[np.ndarray], *, length_pp: ArrayLike
    ) -> "Hull":
        """Build a hull from an array of (half-breadth, height) points for each station `x`, in m.

        A contour may run from keel to deck or from deck to keel.
        """
        if len(contours) < 2 or max(map(len, contours)) < 2:
            raise InputError(
                "A hull needs two or more stations, with two or more points on a station. "
                "Give all the points of a station the same x."
            )
        points = max(map(len, contours))
        sizes.check(stations=len(contours), points=points)
        # Repeating the deck edge gives every station the same number of points.
        padded = np.stack(
            [np.pad(rising(c), [(0, points - len(c)), (0, 0)], "edge") for c in contours]
        )
        order = np.argsort(np.asarray(x))
        y, z = padded[order].transpose(2, 0, 1)
        return cls(np.asarray(x)[order], y, z, length_pp=length_pp)

    def offsets(self) -> np.ndarray:
        """The offsets as an array with a row (x, y, z) in m for each distinct point."""
        x = np.broadcast_to(np.asarray(self.x)[:, None], self.y.shape)
        rows = np.stack([x, self.y, self.z], axis=-1).reshape(-1, 3)
        return rows[np.r_[True, np.any(rows[1:] != rows[:-1], axis=1)]]

    def scaled(
        self, *, length: ArrayLike = 1.0, beam: ArrayLike = 1.0, depth: ArrayLike = 1.0
    ) -> "Hull":
        """A new hull with every x multiplied by `length`, y by `beam` and z by `depth`."""
        ranges.check("hull", length_scale=length, beam_scale=beam, depth_scale=depth)
        scaled = (self.x * length, self.y * beam, self.z * depth, self.length_pp * length)
        return eqx.tree_at(lambda h: (h.x, h.y, h.z, h.length_pp), self, scaled)

    def reshaped(
        self,
        *,
        draft: ArrayLike | None = None,
        lcb_shift: ArrayLike | None = None,
        prismatic_change: ArrayLike | None = None,
        vee_fore: ArrayLike | None = None,
        vee_aft: ArrayLike | None = None,
        flare: ArrayLike | None = None,
        shape: ArrayLike | None = None,
        fullness_fore: ArrayLike | None = None,
        fullness_aft: ArrayLike | None = None,
        fixed: ArrayLike | None = None,
    ) -> "Hull":
        """A new hull with its form changed by shape variables. Each changes nothing at zero.

        - `fullness_fore` and `fullness_aft` fill the waterlines of that body, or fine them if
          negative. Each is a list for evenly spaced heights, from above the keel to the deck. A
          value of 0.4 adds a tenth of the half-beam where a waterline has half its greatest
          breadth. They keep the beam, the flats and the ends, and cannot make a waist or a step.
        - `lcb_shift` (forward, as a fraction of Lpp) and `prismatic_change` (added to the prismatic
          coefficient) move the stations between the wetted ends, by Lackenby's method.
        - `vee_fore` and `vee_aft` add about that many metres of half-breadth at the waterline and
          keep each section's area: positive for a V, negative for a U.
        - `flare` tilts the bow's sides about the waterline, by that many metres at the deck.
        - `shape` is a lattice of half-breadth changes in metres, with rows from stern to bow that
          run from keel to deck. Thin places change in proportion.

        All but `shape` and the fullnesses need the design `draft` (m). `fixed` has a row (x from,
        x to, z from, z to) in m for each region that must not move. The changes fade out towards
        it. `diffsea.fairness` judges the result.
        """
        values = dict(lcb_shift=lcb_shift, prismatic_change=prismatic_change, shape=shape)
        values |= dict(vee_fore=vee_fore, vee_aft=vee_aft, flare=flare)
        values |= dict(fullness_fore=fullness_fore, fullness_aft=fullness_aft)
        return reshaped(self, draft, values, fixed)[0]

    def moved_points(
        self,
        points: ArrayLike,
        *,
        draft: ArrayLike | None = None,
        fixed: ArrayLike | None = None,
        **variables: ArrayLike,
    ) -> Array:
        """Where `reshaped`, with the same keywords, takes any points (..., 3) of x, y and z in m.

        The shape variables displace all of space smoothly, and both sides alike. So they can move a
        mesh of this hull, or of the water round it, as they move its offsets.

        >>> import diffsea
        >>> hull = diffsea.parametric_ship()
        >>> x, y, z = hull.moved_points([100.0, -5.0, 9.0], draft=6.0, flare=0.5)
        >>> print(x, y < -5, z)
        100.0 True 9.0
        """
        for name in variables:
            check_choice("shape variable", name, VARIABLES)
        points = checks.real(points)
        if points.shape[-1:] != (3,):
            raise InputError(
                f"points has size {points.shape}. Give x, y and z along its last axis."
            )
        change = reshaped(self, draft, dict(variables), fixed)[1]
        return change(points.reshape(-1, 3)).reshape(points.shape)

    def resampled(self, *, stations: int, points: int) -> "Hull":
        """Nearly the same hull, on arrays of this size, so that unlike hulls can share a `vmap`.

        The stations and points that affect the shape least are dropped, and any more are
        interpolated. It works on plain numbers, and not under `jit`. Stack the results with
        `jax.tree.map(lambda *a: jnp.stack(a), *hulls)`.
        """
        if min(stations, points) < 3:
            raise InputError(f"{stations} stations of {points} points are too few. Give 3 or more.")
        sizes.check(stations=stations, points=points)
        x, y, z = map(checks.real, resampled(self, stations, points))
        return replace(self, x=x, y=y, z=z)
