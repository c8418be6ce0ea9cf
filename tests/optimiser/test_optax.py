"""Optax alone, with no SQP to make up for it."""

import shutil
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest

import diffsea
from diffsea import InputError, Variable, optimise, pareto_front
from diffsea.optimiser.driver import Optimiser
from diffsea.study.optimise.checkpoint import Checkpoint
from diffsea.study.optimise.method import chosen_method
from diffsea.study.schema import DesignKeys

pytestmark = pytest.mark.slow
alone = partial(optimise, finish=False)
PLANE = {"x": Variable(-0.5, -2, 2), "y": Variable(0.2, -2, 2), "z": Variable(-1.0, -1, 1)}
STORED = Path(__file__).parents[1] / "data" / "format_1"
BEST = [0.6, 0.8, 1.0]


def disc(v, radius=1.0):
    """Its least value is −5 r − 2, with x and y on the circle and z on its far bound."""
    limits = {"disc": v["x"] ** 2 + v["y"] ** 2 - radius**2, "idle": jnp.array([v["x"] - 5, -1])}
    return -3 * v["x"] - 4 * v["y"] - 2 * v["z"], limits


def rosenbrock(v):
    return 100 * (v["x"][1] - v["x"][0] ** 2) ** 2 + (1 - v["x"][0]) ** 2


def place(optimum):
    return np.array([optimum.values[name] for name in "xyz"])


@pytest.mark.parametrize("optimiser", [optax.adam(0.05), optax.lbfgs()])
def test_it_finds_a_constrained_optimum_and_its_prices(optimiser):
    best = alone(disc, PLANE, optimiser=optimiser)
    assert best.feasible is True and best.converged is True
    np.testing.assert_allclose(place(best), BEST, atol=2e-3)
    assert best.prices["disc"] == pytest.approx(2.5, rel=1e-2) and not best.prices["idle"].any()
    assert best.bound_prices == pytest.approx(dict(x=0, y=0, z=2))
    assert best.objective_history[-1] == best.objective and best.evaluations < 500


@pytest.mark.parametrize("optimiser", [optax.set_to_zero(), optax.sgd(-0.05), optax.adam(-0.05)])
def test_an_optimiser_that_does_not_descend_gains_nothing(optimiser):
    for best in (
        alone(disc, PLANE, optimiser=optimiser),
        Optimiser(disc, PLANE, optimiser=optimiser, finish=False, max_evaluations=99).run()[0],
    ):
        assert best.feasible and not best.converged
        np.testing.assert_array_equal(place(best), [-0.5, 0.2, -1.0])


def test_a_long_step_onto_a_concave_merit():
    """The limit flattens and the objective steepens, as resistance and motion do with speed."""

    def problem(v):
        return jnp.log(v["speed"]), {"limit": 0.5 - (v["speed"] / 12) ** 3}

    best = alone(problem, {"speed": Variable(12.0, 2, 14)}, optimiser=optax.lbfgs())
    assert best.converged and best.values["speed"] == pytest.approx(12 * 0.5 ** (1 / 3), rel=1e-3)


def test_nothing_else_repairs_a_start_that_is_infeasible():
    outside = PLANE | {"x": Variable(1.5, -2, 2)}
    best = alone(disc, outside, optimiser=optax.set_to_zero(), max_evaluations=40)
    assert best.violated == ["disc"] and not best.converged and best.values["x"] == 1.5
    best = alone(disc, outside, optimiser=optax.adam(0.05))
    np.testing.assert_allclose(place(best), BEST, atol=2e-3)


def test_the_sqp_finishes_from_where_the_optimiser_ends():
    led = optimise(disc, PLANE, optimiser=optax.sgd(1e-3), max_evaluations=100)
    first = alone(disc, PLANE, optimiser=optax.sgd(1e-3), max_evaluations=80)
    np.testing.assert_allclose(
        led.objective_history[:81], first.objective_history[[*range(80), 79]]
    )
    assert led.converged and not first.converged
    np.testing.assert_allclose(place(led), BEST, atol=2e-3)


def test_a_schedule_counts_each_step_once_through_all_rounds():
    late = optax.sgd(lambda count: 0.01 * ((count >= 100) & (count < 103)))
    history = alone(disc, PLANE, optimiser=late, max_evaluations=200).objective_history
    assert np.flatnonzero(np.diff(history)).tolist() == [100, 101, 102]


def test_the_line_search_takes_the_steps_of_a_plain_optax_loop():
    start, lbfgs = np.array([-1.2, 1.0]), optax.lbfgs()
    best = alone(rosenbrock, {"x": Variable(start, -2, 2)}, optimiser=lbfgs)
    assert best.converged and best.values["x"] == pytest.approx([1, 1], abs=1e-3)
    weight = 1 / jnp.linalg.norm(2 * jax.grad(rosenbrock)({"x": start})["x"])

    def merit(angles):
        return weight * rosenbrock({"x": 2 * jnp.sin(angles)})

    @jax.jit
    def step(angles, state):
        value, grad = jax.value_and_grad(merit)(angles)
        change, state = lbfgs.update(grad, state, angles, value=value, grad=grad, value_fn=merit)
        return angles + change, state

    angles, count = jnp.arcsin(start / 2), 0
    state = lbfgs.init(angles)
    for _ in range(15):
        angles, state = step(angles, state)
        count += optax.tree.get(state, "num_linesearch_steps")
    assert count > 15
    assert best.objective_history[count] == pytest.approx(float(merit(angles) / weight), rel=1e-6)


def test_the_problem_is_traced_once_and_a_line_search_shares_its_gradient():
    """It stands in the Jacobian, in the merit's gradient, and in the restoration."""
    calls = []

    def problem(v):
        calls.append(1)
        return jnp.tanh(v["x"]) + v["y"] ** 2, {"limit": -v["x"]}

    program = jax.jit(lambda: alone(problem, PLANE, optimiser=optax.lbfgs(), starts=2)).trace()
    assert len(calls) == 1 and str(program.jaxpr).count("tanh") <= 3


def test_starts_and_problems_share_a_vmap():
    def best(start, radius):
        variables = PLANE | {"x": Variable(start, -2, 2)}
        return alone(partial(disc, radius=radius), variables, optimiser=optax.lbfgs())

    radii = jnp.array([0.5, 1.0, 1.5, jnp.nan])
    batch = jax.jit(jax.vmap(best))(jnp.array([-1.0, 0.0, 1.9, 0.0]), radii)
    assert batch.feasible.tolist() == batch.converged.tolist() == [True, True, True, False]
    np.testing.assert_allclose(batch.objective, -5 * radii - 2, atol=1e-3)
    assert batch.evaluations[1] == best(0.0, 1.0).evaluations
    assert np.isfinite(batch.objective_history[:3]).sum() == batch.evaluations[:3].sum()


def test_several_starts_find_the_deeper_valley():
    def valleys(v):
        return (v["x"] ** 2 - 1) ** 2 + 0.3 * v["x"]

    search = partial(alone, valleys, {"x": Variable(0.8, -2, 2)}, optimiser=optax.adam(0.02))
    assert search().values["x"] > 0.9 and search(starts=4).values["x"] < -1


@pytest.mark.parametrize("optimiser", [optax.adam(0.2), optax.lbfgs()])
def test_steps_into_nan_are_taken_back(optimiser):
    best = alone(
        lambda v: v["x"] - jnp.sqrt(v["x"]), {"x": Variable(3.0, -9, 9)}, optimiser=optimiser
    )
    assert np.isnan(best.objective_history).any()
    assert best.values["x"] == pytest.approx(0.25, abs=1e-3)


def test_a_front():
    def problem(v):
        return [v["x"], v["y"]], {"disc": (v["x"] - 1) ** 2 + (v["y"] - 1) ** 2 - 1}

    variables = dict.fromkeys("xy", Variable(0.9, -1, 2))
    front = pareto_front(problem, variables, points=3, optimiser=optax.lbfgs(), finish=False)
    expected = [(0, 1), (1 - 0.75**0.5, 0.5), (1, 0)]
    np.testing.assert_allclose([p.objectives for p in front], expected, atol=2e-3)


@pytest.mark.parametrize(
    "optimiser", [optax.adam(optax.linear_schedule(0.1, 0, 60)), optax.lbfgs()]
)
def test_a_checkpoint_keeps_the_optimisers_state(optimiser, tmp_path):
    study = diffsea.read_study(STORED)
    checkpoint = Checkpoint(tmp_path / "checkpoint.json", study)
    search = partial(Optimiser, disc, PLANE, optimiser=optimiser, finish=False, starts=2)
    whole = search(max_evaluations=40).run()[0]
    search(max_evaluations=9, callback=partial(checkpoint.save, every=0)).run()
    stored = checkpoint.load()
    assert [len(progress.objectives) for progress in stored] == [9, 9]
    resumed = search(max_evaluations=40, resume=stored).run()[0]
    np.testing.assert_array_equal(resumed.objective_history, whole.objective_history)


def test_only_a_change_of_method_disowns_a_checkpoint(tmp_path):
    def mark(line):
        text = (STORED / "study.toml").read_text(encoding="utf-8")
        (folder / "study.toml").write_text(
            text.replace("[design]\n", f"[design]\n{line}\n"), "utf-8"
        )
        return Checkpoint(folder / "checkpoint.json", diffsea.read_study(folder)).fingerprint

    folder = shutil.copytree(STORED, tmp_path / "study")
    assert mark("") == mark('optimiser = "sqp"\nfinish = true')
    assert mark('optimiser = "adam"') != mark('optimiser = "adam"\nfinish = false')


def test_the_names_in_a_study():
    def chosen(name, **keys):
        return chosen_method(DesignKeys(optimiser=name, variables={}, **keys))

    assert chosen("sqp") == chosen("lbfgs") == {}
    for name, same in (("optax.lbfgs", optax.lbfgs()), ("adam", optax.adam(0.05))):
        named = optimise(disc, PLANE, max_evaluations=9, **chosen(name, finish=False))
        assert named.objective == alone(disc, PLANE, max_evaluations=9, optimiser=same).objective
    with pytest.raises(InputError, match="optax.lbfgs"):
        chosen("lbfgs", finish=False)
    with pytest.raises(InputError, match="adam"):
        chosen("adma")
    with pytest.raises(InputError, match="least value"):
        chosen("polyak_sgd")
    assert optimise(disc, PLANE, **chosen("nadam", finish=False)).objective < -6.99


@pytest.mark.parametrize(
    "optimiser",
    [
        optax.noisy_sgd(0.02, eta=1e-6, key=jax.random.key(0)),
        optax.chain(optax.sgd(1.0), optax.scale_by_backtracking_linesearch(20)),
    ],
)
def test_a_random_key_in_the_state_and_another_line_search(optimiser):
    held = PLANE | {"z": Variable(1.0, 1, 1)}
    best = Optimiser(disc, held, optimiser=optimiser, finish=False).run()[0]
    assert best.feasible and best.objective == pytest.approx(-7, abs=0.01)


def test_bad_input():
    with pytest.raises(InputError, match="none is given"):
        alone(disc, PLANE)
    with pytest.raises(InputError, match="optax.adam"):
        alone(disc, PLANE, optimiser=optax.adam)
    with pytest.raises(InputError, match="not finite at the start"):
        alone(lambda v: jnp.log(v["x"]), PLANE, optimiser=optax.adam(0.1))
    with pytest.raises(InputError, match="finish=False"):
        jax.vmap(lambda r: optimise(partial(disc, radius=r), PLANE).objective)(jnp.ones(2))
    with pytest.raises(InputError, match="finish=False"):
        jax.jit(lambda x: optimise(disc, PLANE | {"x": Variable(x, -2, 2)}).objective)(0.0)


def test_adam_ends_on_an_equality_and_an_idle_optimiser_is_not_helped():
    def problem(v):
        area = v["beam"] * v["draft"] / 50 - 1
        return v["beam"] + 2 * v["draft"], {"area": jnp.stack([area, -area]) - 5e-5}

    variables = dict(beam=diffsea.Variable(12.6, 5.0, 20.0), draft=diffsea.Variable(4.0, 2.0, 8.0))
    adam, idle = (
        diffsea.optimise(problem, variables, optimiser=optimiser, finish=False, max_evaluations=80)
        for optimiser in (optax.adam(0.05), optax.set_to_zero())
    )
    assert adam.feasible and adam.objective < 20.05  # from 20.6, and the least is 20
    assert not idle.feasible and idle.values["beam"] == 12.6


@pytest.mark.parametrize("rows", [3, 300])
@pytest.mark.parametrize("transform", [lambda f: f, jax.jit])
def test_a_step_takes_one_reverse_pass_however_many_limits(rows, transform):
    passes = []

    def backward(_, cotangent):
        jax.debug.callback(lambda _: passes.append(1), cotangent)
        return (cotangent,)

    counted = jax.custom_vjp(lambda x: x)
    counted.defvjp(lambda x: (x, None), backward)

    def problem(v):
        x = counted(v["x"])
        return x.sum(), {"limits": jnp.linspace(1, 2, rows) * (x @ x) - 99}

    def search(budget):
        passes.clear()
        options = dict(optimiser=optax.adam(0.01), max_evaluations=budget)
        transform(lambda: alone(problem, {"x": Variable(np.zeros(4), -1, 1)}, **options))()
        jax.effects_barrier()
        return len(passes)

    assert search(25) - search(5) == 20


def test_an_optimiser_is_given_the_true_merit_at_any_point():
    seen = []

    def update(updates, state, params, *, value, grad, value_fn):
        away = params + 1.3
        seen.append([(value, grad), *map(jax.value_and_grad(value_fn), (params, away))])
        return 0 * updates, state

    spy = optax.GradientTransformationExtraArgs(optax.identity().init, update)
    start = np.array([-1.2, 1.0])
    alone(rosenbrock, {"x": Variable(start, -2, 2)}, optimiser=spy, max_evaluations=3)
    weight = 1 / jnp.linalg.norm(2 * jax.grad(rosenbrock)({"x": start})["x"])
    merit = jax.value_and_grad(lambda angles: weight * rosenbrock({"x": 2 * jnp.sin(angles)}))
    angles = jnp.arcsin(start / 2)
    expected = [merit(angles), merit(angles), merit(angles + 1.3)]
    jax.tree.map(np.testing.assert_allclose, seen[0], expected)
