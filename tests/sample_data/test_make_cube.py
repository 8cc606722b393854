import pytest
import xarray as xr

from clutterscope.core import load_cube, scan
from clutterscope.core.studies.recorded.scan import detections, peak
from clutterscope.sample_data import make_cube as sample


def test_the_script_makes_the_shipped_cube():
    with xr.open_dataset(sample.PATH, engine="h5netcdf") as shipped:
        xr.testing.assert_allclose(shipped, sample.make_cube(), atol=1e-4)
    assert sample.PATH.stat().st_size < 10**6


def test_the_target_is_hidden_until_the_filter_adapts():
    assert "not pulse-compressed" in load_cube(sample.PATH).warnings
    cube = load_cube(sample.PATH, chirp=sample.CHIRP)
    result = scan(cube, angle=sample.TARGET_ANGLE, doppler=sample.TARGET_DOPPLER)
    (found,) = detections(result)
    assert found["gate"] == sample.TARGET_GATE != peak(result, "unadapted")["gate"]
    assert found["statistic_db"] == pytest.approx(sample.TARGET_SNR_DB, abs=2)
    assert result.warnings == ""
