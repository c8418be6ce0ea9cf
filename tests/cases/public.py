"""The public names, as each module's `__all__` gives them."""

import inspect

import diffsea


def public_names(module=diffsea, prefix=""):
    """Each dotted name below `diffsea`, with what it names."""
    for name in module.__all__:
        yield prefix + name, (thing := getattr(module, name))
        if inspect.ismodule(thing):
            yield from public_names(thing, f"{name}.")


def public_functions():
    """The dotted names of the functions, and of the classes' methods."""
    for name, thing in public_names():
        if inspect.isclass(thing):
            methods = inspect.getmembers(thing, inspect.isroutine)
            yield from (f"{name}.{method}" for method, _ in methods if method[0] != "_")
        elif callable(thing):
            yield name
