import logging
import os
import signal
import socket
import sys
import time

import numpy as np
import pytest

import kermack as km
from kermack.simulation import cluster as cluster_module

distributed = pytest.importorskip("distributed")

FLU = km.Disease(R0=2, latent=km.Gamma(mean=2, sd=1), infectious=km.Gamma(mean=3, cv=0.5))
SETTINGS = {
    "totals": {"population": 1000, "runs": 5000},
    "curves": {"population": 3000, "runs": 200, "curves": True},
    "city": {"population": km.City(agents=300, places=30), "runs": 30, "curves": True},
}


def local_cluster(workers):
    return distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        dashboard_address="127.0.0.1:0",  # for its health checks only
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, km.connect(cluster.scheduler_address, timeout=60) as client:
        yield client


@pytest.mark.parametrize("name", SETTINGS)
def test_one_thread_two_threads_and_the_cluster_agree(client, name):
    one, two, spread = (
        km.simulate_many(FLU, seed=5, **SETTINGS[name], **how).to_dict()
        for how in ({"workers": 1}, {"workers": 2}, {"executor": client})
    )
    assert one == two == spread
    assert len(set(one["totals"])) > 5


def test_the_test_cluster_listens_on_loopback_only(client):
    def listening():
        import psutil  # which Dask brings

        return {x.laddr.ip for x in psutil.Process().net_connections() if x.status == "LISTEN"}

    assert listening().union(*client.run(listening).values()) == {"127.0.0.1"}


def test_a_sweep_of_a_lambda_runs_in_the_workers(client):
    frame = km.sweep(
        lambda a: {"twice": 2 * a, "pid": os.getpid()}, {"a": range(40)}, executor=client
    )
    assert frame.twice.tolist() == list(range(0, 80, 2))
    assert set(frame.pid) <= set(client.run(os.getpid).values())
    with pytest.raises(ZeroDivisionError, match="at a=0"):
        km.sweep(lambda a: 1 / a, {"a": [1, 0]}, executor=client)


def test_a_workers_address_or_another_version_is_refused(client, monkeypatch):
    with pytest.raises(km.InputError, match="is a Dask Worker"), km.connect(min(client.nthreads())):
        pass
    monkeypatch.setattr(cluster_module, "__version__", "0.0.0")
    with pytest.raises(km.InputError, match=r"Install kermack 0\.0\.0"):
        km.connect(client.scheduler.address).__enter__()


def test_killing_a_worker_part_way_changes_nothing(client):
    before = set(client.run(os.getpid).values())

    def kill_one(done, _):
        if done == 5:
            os.kill(min(before), signal.SIGKILL)

    shaken = km.simulate_many(FLU, seed=6, **SETTINGS["city"], executor=client, progress=kill_one)
    calm = km.simulate_many(FLU, seed=6, **SETTINGS["city"], workers=1)
    np.testing.assert_array_equal(shaken.curves, calm.curves)
    assert min(before) not in client.run(os.getpid, on_error="ignore").values()


def test_a_scheduler_without_workers_is_refused():
    with local_cluster(0) as cluster, pytest.raises(km.InputError, match="has no workers"):
        km.connect(cluster.scheduler_address, timeout=1).__enter__()


@pytest.mark.parametrize("listens", [True, False])
def test_a_scheduler_that_does_not_answer_is_refused_soon(listens):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        start = time.monotonic()
        with pytest.raises(km.InputError, match="No Dask scheduler answered"):
            km.connect(f"tcp://127.0.0.1:{silent.getsockname()[1]}", timeout=0.2).__enter__()
    assert time.monotonic() - start < 10


@pytest.mark.parametrize("address", ["", None, "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(km.InputError, match="address looks like"):
        km.connect(address).__enter__()


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(km.InputError, match=r"pip install '\.\[cluster\]'"):
        km.connect("tcp://127.0.0.1:port").__enter__()
