"""Hand jobs to workers, local or on a cluster, and collect their answers."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from shuntsize.messages import message

Key = TypeVar("Key")
Job = Callable[[], Any]

_POLL_S = 1.0


@dataclass(frozen=True)
class Lost:
    """The answer to a job that failed for a reason that may pass, so it is not kept."""

    reason: str


WORKER_DIED = Lost(
    message(
        "worker_died",
        "Its worker died each time that it was tried, perhaps for lack of memory. Run the sweep "
        "again with fewer --jobs, or with --average-s.",
    )
)


class Workers(Protocol):
    def capacity(self) -> int:
        """Return how many jobs should be under way. Raise if no job can ever finish."""

    def submit(self, job: bytes) -> "Future[bytes]":
        """Have a worker `perform` a job. The future raises only if the sweep cannot go on."""

    def close(self) -> None:
        """Drop the jobs that are under way."""


def perform(job: bytes) -> bytes:
    """Run a pickled job, and return its pickled answer."""
    try:
        return pickle.dumps(pickle.loads(job)())
    except Exception as error:  # Whatever one duty brings about, it costs only its own row.
        return pickle.dumps(
            Lost(
                message(
                    "worker_failed",
                    "Its worker failed ({kind}: {cause}).",
                    kind=type(error).__name__,
                    cause=error,
                )
            )
        )


def answers(workers: Workers, jobs: Iterable[tuple[Key, Job]]) -> Iterator[tuple[Key, Any]]:
    """Yield each job's key and answer as it finishes; the answer may be `Lost`.

    Jobs are drawn only as there is room for them, so only a few duties are in memory at a time.
    """
    running: dict[Future[bytes], Key] = {}

    def finished() -> Iterator[tuple[Key, Any]]:
        for future in wait(running, _POLL_S, FIRST_COMPLETED).done:
            yield running.pop(future), pickle.loads(future.result())

    for key, job in jobs:
        while len(running) >= workers.capacity():
            yield from finished()
        running[workers.submit(pickle.dumps(job))] = key
    while running:
        workers.capacity()
        yield from finished()
