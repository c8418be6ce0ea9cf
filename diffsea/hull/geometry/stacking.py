"""Unlike hulls as one batch."""

from collections.abc import Iterable
from typing import Any

import jax
import numpy as np

from diffsea.errors import InputError
from diffsea.hull.geometry import padding
from diffsea.hull.geometry.offsets import Hull
from diffsea.numerics import batching, checks
from diffsea.numerics.replace import copied


def _subdivided(values: Any, axis: int, least: int) -> Any:
    """With each interval along the axis cut evenly, until there are at least so many entries."""
    count = values.shape[axis]
    places = np.linspace(0, count - 1, (count - 1) * -(-(least - 1) // (count - 1)) + 1)
    weights = np.maximum(1 - abs(places[:, None] - np.arange(count)[None]), 0)
    return (weights @ values.swapaxes(0, axis)).swapaxes(0, axis)


def _paddable(hull: Hull) -> Hull:
    """The same surface. Repeating the stations of a hull with very few would change its ends."""
    stations, points = padding.FEWEST
    if hull.y.shape[0] >= stations and hull.y.shape[1] >= points:
        return hull
    x, y, z = (_subdivided(values, 0, stations) for values in (hull.x, hull.y, hull.z))
    return copied(hull, x=x, y=_subdivided(y, 1, points), z=_subdivided(z, 1, points))


def of_one_shape(hulls: Iterable[Hull], multiple: int = 1) -> list[Hull]:
    """The hulls, padded to the most stations and points, or to a `multiple` above those."""
    every = list(map(_paddable, hulls))
    shape = -(-np.max([hull.y.shape for hull in every], axis=0) // multiple) * multiple

    def padded(hull: Hull) -> Hull:
        x, y, z = padding.picked((hull.x, hull.y, hull.z), *padding.repeats(hull.y.shape, shape))
        return copied(hull, x=x, y=y, z=z)

    return list(map(padded, every))


def stack_hulls(hulls: Iterable[Hull]) -> Hull:
    """One `Hull` whose arrays have a leading axis, for `jax.vmap` and `jax.lax.map`.

    The hulls may differ in size and in their numbers of stations and points. Those with fewer are
    padded by repeating some, so each gives the results that it gives alone. A hull with under 12
    stations is first given more on its own surface.

    >>> import jax
    >>> import diffsea
    >>> batch = diffsea.stack_hulls([diffsea.parametric_ship(), diffsea.wigley()])
    >>> volume = lambda hull: diffsea.Ship(hull, draft=5.0, kg=5.0).hydrostatics.volume
    >>> print(jax.vmap(volume)(batch).shape)
    (2,)
    """
    every = list(hulls) if isinstance(hulls, Iterable) else []
    if not every or not all(isinstance(hull, Hull) and hull.x.ndim == 1 for hull in every):
        raise InputError("stack_hulls takes a list of one or more single hulls.")
    return jax.tree.map(checks.real, batching.stack(of_one_shape(every)))
