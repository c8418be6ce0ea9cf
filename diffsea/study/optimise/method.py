"""The optimiser that a study's [design] table names."""

from typing import Any

import optax

from diffsea.errors import InputError, check_choice, located
from diffsea.study.schema import DesignKeys

_SQP = ("sqp", "lbfgs")  # so Optax's own L-BFGS needs its prefix


def _factories() -> dict[str, Any]:
    found = {
        name: factory
        for name, factory in vars(optax).items()
        if getattr(factory, "__module__", "").endswith("alias")
    }
    return found | {f"optax.{name}": factory for name, factory in found.items()}


def chosen_method(keys: DesignKeys) -> dict[str, Any]:
    """The `optimiser` and `finish` arguments of `optimise`."""
    name, finish = keys.optimiser, keys.finish is not False
    if name in _SQP:
        if not finish:
            raise InputError(
                f'design.finish = false needs an Optax optimiser, but "{name}" is the SQP. '
                'Set design.optimiser to one, such as "adam" or "optax.lbfgs".'
            )
        return {}
    factories = _factories()
    with located("design.optimiser"):
        check_choice("optimiser", name, dict.fromkeys([*_SQP, *factories]))
    # Its line search finds the length of each step.
    rate = [] if name == "optax.lbfgs" else [keys.learning_rate]
    return dict(optimiser=factories[name](*rate), finish=finish)
