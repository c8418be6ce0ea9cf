"""Stages are ordinary functions to JAX, and stored programs when they are called directly."""

import logging

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest

from diffsea.numerics import stages

X = np.linspace(0.1, 0.9, 8)
TRACED = []


@stages.stage("a ripple")
def ripple(x, gain, *, power):
    TRACED.append(power)
    return dict(wave=jnp.exp(1j * x) * gain**power, size=x.sum(), gain=2 * gain, low=x < 0.5)


@stages.stage("a sum", light=True)
def total(wave, size):
    return jnp.abs(wave.sum()) * size


def chain(x, gains):
    def one(gain):
        found = ripple(x, gain, power=2)
        return total(found["wave"], found["size"])

    return stages.each(one, gains)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "LOADED", {})
    monkeypatch.setattr("diffsea.cache.folder", lambda: tmp_path)
    (tmp_path / "traces").mkdir()
    TRACED.clear()
    return tmp_path / "traces"


def test_a_direct_call_gives_plain_jax_arrays():
    found = ripple(X, 3.0, power=2)
    assert all(isinstance(a, jax.Array) and not a.committed for a in found.values())
    np.testing.assert_allclose(found["wave"], 9 * np.exp(1j * X), rtol=1e-14)


def test_a_chain_of_stages_is_one_function_whether_it_is_traced_or_not():
    gains, size = np.array([0.5, 1.5, 2.0]), abs(np.exp(1j * X).sum()) * X.sum()
    for found in (chain(X, gains), jax.jit(chain)(X, gains)):
        np.testing.assert_allclose(found, gains**2 * size)
    np.testing.assert_allclose(jax.jacrev(chain, 1)(X, gains), np.diag(2 * gains * size))


def test_a_longer_list_needs_no_new_program():
    chain(X, np.ones(2))
    chain(X, np.ones(5))
    assert len(stages.LOADED) == 2


def test_another_process_does_not_trace_again_unless_the_trace_is_damaged(cache):
    for _ in range(2):
        ripple(X, 1.0, power=3)
        stages.LOADED.clear()
    assert TRACED == [3]
    (file,) = cache.iterdir()
    file.write_bytes(file.read_bytes()[:-9])
    assert ripple(X, 2.0, power=3)["wave"][0] == pytest.approx(8 * np.exp(0.1j))
    assert TRACED == [3, 3]


def test_another_precision_has_its_own_program():
    ripple(X, 1.0, power=1)
    with jax.default_matmul_precision("highest"):
        ripple(X, 1.0, power=1)
    with jax.enable_x64(False):
        assert ripple(X, 1.0, power=1)["size"].dtype == np.float32
    assert len(stages.LOADED) == 3


def test_a_users_class_is_never_stored(cache):
    class Own(eqx.Module):
        size: float

    assert stages.stage("a user's")(lambda own: 2 * own.size)(Own(2.0)) == 4
    assert not stages.LOADED and not list(cache.iterdir())


def test_a_wait_names_its_stage_and_counts_those_that_remain(caplog, monkeypatch):
    class Waiting:
        def __init__(self, compile, options):
            self.compiled, self.compile = None, compile

        def done(self):
            return self.compiled is not None

        def result(self):
            self.compiled = self.compiled or self.compile()
            return self.compiled

    monkeypatch.setattr(stages._COMPILERS, "submit", Waiting)
    with stages.compiling_ahead():
        assert not chain(X, np.ones(2)).any()
    with caplog.at_level(logging.DEBUG, "diffsea"):
        assert chain(X, np.ones(2)).all()
    waits = [text for text in caplog.messages if text.startswith("Compiling") and "left" in text]
    assert waits == ["Compiling a ripple; stages left: 2", "Compiling a sum; stages left: 1"]
