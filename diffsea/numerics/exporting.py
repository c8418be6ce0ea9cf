"""Let `jax.export` serialise a function whose arguments are Equinox modules."""

import json
from typing import Any, TypeVar

import equinox as eqx
import jax

Class = TypeVar("Class", bound=type)

# Equinox's mark of an absent attribute, which stands among a module's static fields.
_EMPTY: Any = jax.tree.structure(eqx.Module())
(_ABSENT,) = _EMPTY.node_data()[1]


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_restored, value))
    return _ABSENT if value is None else value


def exportable(cls: Class) -> Class:
    """Register a module under its name. Its static fields must be strings, numbers or booleans."""
    jax.export.register_pytree_node_serialization(
        cls,
        serialized_name=f"diffsea.{cls.__name__}",
        serialize_auxdata=lambda static: json.dumps(static, default=lambda _: None).encode(),
        deserialize_auxdata=lambda data: _restored(json.loads(data)),
    )
    return cls
