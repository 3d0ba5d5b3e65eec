"""Workers of a Dask cluster. They share no disk with the client."""

import asyncio
import logging
import threading
import time
import warnings
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any

from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.sweeps.checkpoints import program_version
from shuntsize.sweeps.workers.pool import WORKER_DIED, Lost, perform

CONNECT_WITHIN_S = 10.0
WAIT_FOR_WORKERS_S = 60.0

_RESUME = message(
    "cluster_resume", "Finished results are kept: mend the cluster, and run the same command again."
)
_SAME_VERSION = message(
    "cluster_same_version",
    "Install the same shuntsize[cluster] on the scheduler and on every worker.",
)

_CLIENT_LOG = logging.getLogger("distributed.client")

# Pyomo redirects the whole process's output while it solves, and deadlocks if two threads do.
_one_job_at_a_time = threading.Lock()


class Cluster:
    """The workers of the scheduler at an address. Dask retries the job of one that dies."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError(
                message(
                    "cluster_needs_dask",
                    '--scheduler needs Dask. Install it with: pip install "shuntsize[cluster]"',
                )
            ) from error
        self._address, self._died = address, distributed.KilledWorker
        try:
            self._client: Any = distributed.Client(
                address, timeout=CONNECT_WITHIN_S, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(
                message(
                    "cluster_silent",
                    "{address}: no Dask scheduler answers ({cause}). Start one with `dask "
                    "scheduler`, and give the address that it prints.",
                    address=address,
                    cause=error,
                )
            ) from error
        _CLIENT_LOG.addFilter(_has_no_traceback)
        self._executor = self._client.get_executor(pure=False)
        self._last_work_s = time.monotonic()

    def capacity(self) -> int:
        workers = self._workers()
        # A worker that is paused for memory finishes its job, but starts none that it was sent.
        paused = [one for one in workers if one["status"] == "paused"]
        is_busy = any(one["metrics"].get("task_counts", {}).get("executing") for one in workers)
        if is_busy or (workers and not paused):
            self._last_work_s = time.monotonic()
        elif time.monotonic() - self._last_work_s > WAIT_FOR_WORKERS_S:
            raise InputError(self._why_stalled(len(paused)))
        # No job waits behind another: Dask blames a death on all that were sent to the worker.
        return max(1, len(workers))

    def submit(self, job: bytes) -> Future[bytes]:
        with warnings.catch_warnings():
            # Dask would have large inputs scattered, but those are lost with their worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            try:
                future: Future[bytes] = self._executor.submit(
                    size_on_worker, program_version(), job
                )
            except Exception as error:
                raise self._failure(error) from error
        return future

    def answer(self, finished: Future[bytes]) -> bytes | Lost:
        self._last_work_s = time.monotonic()
        try:
            return finished.result()
        except self._died:
            return WORKER_DIED
        except InputError as error:
            raise InputError(
                message("cluster_refused", "{address}: {error}", address=self._address, error=error)
            ) from error
        except (Exception, CancelledError) as error:
            raise self._failure(error) from error

    def close(self) -> None:
        with suppress(Exception):  # With its scheduler gone, a client fails in many ways.
            self._client.close()
        _CLIENT_LOG.removeFilter(_has_no_traceback)

    def _workers(self) -> list[dict[str, Any]]:
        try:
            if self._client.status != "running":
                raise ConnectionError(self._client.status)
            return list(self._client.sync(self._client.scheduler.identity)["workers"].values())
        except (Exception, asyncio.CancelledError) as error:
            raise self._failure(error) from error

    def _why_stalled(self, paused: int) -> str:
        values = {"address": self._address, "seconds": WAIT_FOR_WORKERS_S, "remedy": _RESUME}
        if paused:
            return message(
                "cluster_paused",
                "{address}: no job has run for {seconds:g} s, because workers are paused for lack "
                "of memory. Restart them with a higher --memory-limit, or give --no-dispatch. "
                "{remedy}",
                **values,
            )
        return message(
            "cluster_no_workers",
            "{address}: has had no worker for {seconds:g} s. Start some with `dask worker`. "
            "{remedy}",
            **values,
        )

    def _failure(self, error: BaseException) -> InputError:
        cause = error.__cause__ or error
        remedy = _SAME_VERSION if isinstance(cause, ImportError | AttributeError) else _RESUME
        return InputError(
            message(
                "cluster_lost",
                "{address}: the cluster failed or was lost ({kind}: {cause}). {remedy}",
                address=self._address,
                kind=type(cause).__name__,
                cause=cause,
                remedy=remedy,
            )
        )


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask logs one for a lost scheduler, which the sweep reports in words of its own."""
    return not record.exc_info


def size_on_worker(version: str, job: bytes) -> bytes:
    """Run a job. Every version keeps this name and signature, so that it can refuse another's."""
    if version != program_version():
        raise InputError(
            message(
                "cluster_other_version",
                "a worker has shuntsize {theirs}, and this machine has {ours}. {remedy}",
                theirs=program_version(),
                ours=version,
                remedy=_SAME_VERSION,
            )
        )
    with _one_job_at_a_time:
        return perform(job)
