import socket
import sys

import numpy as np
import pytest
import xarray as xr
from support.dask_cluster import dask_cluster
from support.draws import SMALL
from support.methods import own_methods

from clutterscope.core import InputError, Scenario, load_result, monte_carlo, register_estimator
from clutterscope.dashboard.cli import main

pytestmark = [pytest.mark.slow, pytest.mark.versions]

TEXTBOOK = Scenario.preset("textbook")


def kill_at(trial, process):
    def progress(state):
        if state.done == trial:
            process.kill()

    return progress


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(tmp_path):
    expected = monte_carlo(TEXTBOOK, trials=120, workers=1)
    with dask_cluster(tmp_path, workers=2) as cluster:
        address, victim = cluster.address, cluster.workers[0]
        result = monte_carlo(TEXTBOOK, trials=120, scheduler=address, progress=kill_at(20, victim))
        assert victim.wait(10) != 0
        xr.testing.assert_identical(result, expected)

        path = tmp_path / "out.nc"
        assert main(["sweep", "textbook", "--trials=5", f"-o{path}", "--scheduler", address]) == 0
        xr.testing.assert_identical(load_result(path).kappa, expected.kappa[..., :5])

        with pytest.raises(InputError, match="stopped answering"):
            monte_carlo(TEXTBOOK, scheduler=address, progress=kill_at(2, cluster.scheduler))


def test_an_unreachable_scheduler_is_named_and_leaves_no_file(tmp_path, capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert main(["sweep", "textbook", f"-o{tmp_path / 'out.nc'}", "--scheduler", address]) == 2
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        monte_carlo(TEXTBOOK, scheduler="")


def test_a_users_own_method_reaches_the_cluster(tmp_path):
    load = 3.0

    def loaded(snapshots):
        return snapshots @ snapshots.conj().T / snapshots.shape[1] + load * np.eye(len(snapshots))

    with own_methods(), dask_cluster(tmp_path, workers=1) as cluster:
        register_estimator("mine", loaded)
        options = {
            "trials": 4,
            "estimators": ["mine", "block-toeplitz", "shrinkage-stationary", "jdl"],
        }
        result = monte_carlo(SMALL, scheduler=cluster.address, **options)
        xr.testing.assert_identical(result, monte_carlo(SMALL, workers=1, **options))


def test_a_run_whose_last_worker_has_left_says_so(tmp_path, monkeypatch, caplog):
    with dask_cluster(tmp_path, workers=1) as cluster:
        monkeypatch.setattr("clutterscope.core.simulation.cluster._WORKER_SECONDS", 1)
        with pytest.raises(InputError, match="last worker has left"):
            monte_carlo(SMALL, scheduler=cluster.address, progress=kill_at(2, cluster.workers[0]))
    assert "Waiting" in caplog.text
