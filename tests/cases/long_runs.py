"""Long simulations. Unlike the other tests, they are quicker with optimised code."""

from functools import partial

import jax

from diffsea import simulation

optimised = partial(jax.jit, compiler_options={"xla_backend_optimization_level": 2})
simulate = optimised(simulation.simulate, static_argnames=("duration", "step"))
