"""The criteria of the study file, as classes."""

from diffsea.design.criteria.base import KINDS, Criterion, Number, Point, option

__all__ = ["Criterion", "Number", "Point", "option"]

globals().update({kind.__name__: kind for kind in KINDS.values()})
__all__ += sorted(kind.__name__ for kind in KINDS.values())
