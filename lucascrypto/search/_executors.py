"""The executors that a search can run on."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from lucascrypto._errors import WorkerError
from lucascrypto._integers import worker_count

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 5


class Pool(NamedTuple):
    executor: Executor
    size: Callable[[], int]  # how many tasks it can run at once
    abandoned: threading.Event | None = None  # set when the search ends, if tasks can see it


@contextmanager
def pool_for(
    workers: int | None, executor: Executor | None, scheduler: str | None
) -> Iterator[Pool]:
    if scheduler is not None:
        with _cluster(scheduler, workers) as pool:
            yield pool
        return
    size = worker_count(workers)
    if executor is not None:
        yield Pool(executor, lambda: size)
        return
    # Threads, since the kernel releases the GIL. Unlike processes they cannot outlive a kill -9.
    abandoned = threading.Event()
    with ThreadPoolExecutor(size) as threads:
        try:
            yield Pool(threads, lambda: size, abandoned)
        finally:
            abandoned.set()


@contextmanager
def _cluster(address: str, workers: int | None) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise WorkerError(
            "a scheduler needs Dask: install lucascrypto with the extra [cluster]"
        ) from None

    with ExitStack() as stack:
        try:
            connect: Any = distributed.Client
            client = stack.enter_context(
                connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            )
        except (OSError, ValueError, TypeError) as error:
            raise WorkerError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        threads, counted_at = 0, -float("inf")

        def size() -> int:  # workers may join and leave
            nonlocal threads, counted_at
            if time.monotonic() - counted_at > _RECOUNT_SECONDS:
                threads, counted_at = sum(client.nthreads().values()), time.monotonic()
            return workers or max(threads, 1)

        size()
        if not threads:
            logging.getLogger("lucascrypto.search").warning(
                "waiting for a worker to join %s", address
            )
        yield Pool(client.get_executor(pure=False), size)
