"""The optimiser that a study's [design] table names."""

from typing import Any

import optax

from diffsea.errors import InputError, check_choice, located
from diffsea.study.schema import DesignKeys

_SQP = ("sqp", "lbfgs")  # so Optax's own L-BFGS needs its prefix


def _factories() -> dict[str, Any]:
    def module(factory: Any) -> str:
        return getattr(getattr(factory, "func", factory), "__module__", "")  # nadam is a partial

    found = {name: f for name, f in vars(optax).items() if module(f).endswith("alias")}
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
    if name.endswith("polyak_sgd"):
        raise InputError(
            f'design.optimiser = "{name}" sizes its steps by the least value of the objective, '
            'which is not known. Use "adam" or "optax.lbfgs".'
        )
    # Its line search finds the length of each step.
    rate = [] if name == "optax.lbfgs" else [keys.learning_rate]
    return dict(optimiser=factories[name](*rate), finish=finish)
