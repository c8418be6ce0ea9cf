"""Differentiable seakeeping and hull design.

The names of __init__.pyi load on first use, so that the command line can start without JAX.
"""

import lazy_loader

__version__ = "0.4.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
