"""Connecting to a Dask cluster."""

import asyncio
import contextlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from kermack import checks
from kermack.errors import InputError
from kermack.version import __version__


@contextlib.contextmanager
def connect(address: str, *, timeout: float = 5) -> Iterator[Any]:
    """A Dask client to pass as `executor=`, which is closed when the `with` block ends.

    Args:
        address: What `dask scheduler` printed, such as "tcp://127.0.0.1:8786".
        timeout: Seconds to wait for the scheduler to answer, and then for it to have a worker.
    """
    timeout = checks.positive("timeout", timeout)
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"{_bad_address(address)}.")
    try:
        import distributed
    except ImportError:
        raise InputError(
            "A cluster needs Dask, which is not installed. In a clone of kermack, run: "
            "pip install '.[cluster]'"
        ) from None
    address = address.strip()
    _check_scheduler(address, timeout)
    client = distributed.Client(address, set_as_default=False)
    with contextlib.closing(client):
        _check_workers(client, address, timeout)
        yield client


def _bad_address(address: object) -> str:
    return f"A scheduler's address looks like tcp://127.0.0.1:8786, got {address!r:.80}"


def _check_scheduler(address: str, timeout: float) -> None:
    """Dask's own client waits for ever on a port that accepts and then says nothing."""
    from distributed import rpc

    async def ask() -> Any:
        async with rpc(address, timeout=timeout) as remote:
            return await asyncio.wait_for(remote.identity(), timeout)

    with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
        try:
            kind = thread.submit(asyncio.run, ask()).result()["type"]
        except ValueError as error:
            raise InputError(f"{_bad_address(address)} ({error}).") from error
        except Exception as error:  # what another kind of server sends can fail in any way
            raise InputError(
                f"No Dask scheduler answered at {address} within {timeout:g} seconds. Check the "
                "address, and that `dask scheduler` is running there."
            ) from error
    if kind != "Scheduler":
        raise InputError(f"{address} is a Dask {kind}. Give the address of its scheduler.")


def _check_workers(client: Any, address: str, timeout: float) -> None:
    try:
        client.wait_for_workers(1, timeout=timeout)
    except TimeoutError:
        raise InputError(
            f"The scheduler at {address} has no workers. Start one with `dask worker {address}`."
        ) from None

    def installed_version() -> str:  # nested, so that it travels to a worker that lacks kermack
        try:
            from kermack.version import __version__
        except ImportError:
            return "no kermack"
        return f"kermack {__version__}"

    for worker, version in client.run(installed_version).items():
        if version != f"kermack {__version__}":
            raise InputError(
                f"The worker at {worker} has {version}, so its results could differ. Install "
                f"kermack {__version__} on every worker."
            )
