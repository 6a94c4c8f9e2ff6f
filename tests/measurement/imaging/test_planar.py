import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from antighost.measurement.imaging.imager import ACCURACY
from antighost.measurement.imaging.planar import PlanarTransform
from oracles import complex_noise


@given(st.integers(16, 50), st.sampled_from([0.001, 0.3, 0.5, 3.0]), st.integers(0, 2**32 - 1))
def test_the_transform_is_a_direct_sum(half, reach, seed):
    """Also for fringes at the origin, at the edge of the grid, and past it."""
    random = np.random.default_rng(seed)
    cycles = np.vstack([random.uniform(-reach, reach, (40, 2)), [[0, 0], [reach, -reach], [0, reach]]])
    values = complex_noise(random, (len(cycles),))
    down, across = np.exp(2j * np.pi * cycles.T[..., None] * np.arange(-half, half))
    direct = np.einsum("k,ki,kj->ij", values, down, across).real
    error = PlanarTransform(cycles, 2 * half)(values) - direct
    assert np.sqrt(np.mean(error**2)) < ACCURACY * np.linalg.norm(values)
