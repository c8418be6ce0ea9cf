"""The cache is bounded, and heeds JAX's own settings."""

import os
from pathlib import Path

import jax
import pytest

from diffsea import cache


@pytest.fixture
def configured(tmp_path, monkeypatch):
    """Turns the cache on with these of JAX's settings, and returns what would evict at the exit."""
    settings, evictions = dict(jax.config.values), []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(type(jax.config), "values", settings)
    monkeypatch.setattr(jax.config, "update", settings.__setitem__)
    monkeypatch.setattr("atexit.register", lambda *call: evictions.append(call))

    def turn_on(place=None, enabled=True, size=-1):
        settings.update(jax_compilation_cache_dir=place, jax_enable_compilation_cache=enabled)
        settings.update(jax_compilation_cache_max_size=size)
        cache.turn_on()
        return evictions

    return turn_on


@pytest.mark.parametrize("keys", [dict(enabled=False), dict(place="gs://bucket/cache")])
def test_no_folder_is_made_for_a_cache_that_is_off_or_elsewhere(configured, tmp_path, keys):
    assert not configured(**keys) and cache.folder() is None and not list(tmp_path.iterdir())


def test_a_file_url_is_its_folder(configured, tmp_path):
    configured((tmp_path / "my cache").as_uri())
    assert cache.folder() == tmp_path / "my cache"


@pytest.mark.parametrize(
    "keys, kept",
    [
        ({}, {"c-cache", "d"}),
        (dict(place="mine", size=350), {"b", "c-cache", "d"}),
        (dict(place="mine"), {"a-cache", "b", "c-cache", "d"}),
    ],
)
def test_what_was_used_last_is_kept(configured, monkeypatch, keys, kept):
    monkeypatch.setattr(cache, "MOST_BYTES", 250)
    ((evict, *arguments),) = configured(**keys)
    for age, name in enumerate(["traces/z", "a-cache", "traces/b", "c-cache", "traces/d"]):
        cache.store(file := cache.folder() / name, bytes(100 - 32))
        os.utime(file, (age, age))
    evict(*arguments)
    assert {file.name for file in cache.folder().rglob("*") if file.is_file()} == kept


def test_a_failed_write_leaves_nothing(tmp_path, monkeypatch):
    def full(file, data):
        file.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    cache.store(tmp_path / "trace", b"code")
    assert not list(tmp_path.iterdir())
