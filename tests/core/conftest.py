import pytest
import scipy.linalg  # noqa: F401  SciPy's own BLAS must be loaded before it can be limited.
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="session")
def single_threaded_references():
    """Tests run side by side, where threaded BLAS makes the plain NumPy references crawl."""
    with threadpool_limits(1):
        yield
