import os
from pathlib import Path

import jax
import pytest

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_numpy_rank_promotion", "raise")


@pytest.fixture(scope="session")
def public():
    """Other people's data, which the project does not carry."""
    folder = os.environ.get("DIFFSEA_PUBLIC_DATA")
    if not folder:
        pytest.skip("DIFFSEA_PUBLIC_DATA does not name the folder of public data")
    return Path(folder)
