"""Workers of a Dask cluster. They share no disk with the client."""

import asyncio
import logging
import pickle
import time
import warnings
from concurrent.futures import Future
from contextlib import suppress
from importlib import metadata
from typing import Any

from shuntsize.errors import InputError, refusal
from shuntsize.messages import joined, message
from shuntsize.sweeps.checkpoints import program_version
from shuntsize.sweeps.workers.pool import WORKER_DIED, perform

CONNECT_WITHIN_S = 10.0
WAIT_FOR_WORKERS_S = 60.0

_RESUME = message(
    "cluster_resume", "Finished results are kept: mend the cluster, and run the same command again."
)
_SAME_VERSION = message(
    "cluster_same_version",
    "Install the same versions of shuntsize and Dask here, on the scheduler and on every worker.",
)

_CLIENT_LOG = logging.getLogger("distributed.client")


class Cluster:
    """The workers of the scheduler at an address. Dask retries the job of one that dies."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise refusal(
                "cluster_needs_dask",
                '--scheduler needs Dask. Install it with: pip install "shuntsize[cluster]"',
            ) from error
        self._address, self._died = address, distributed.KilledWorker
        ours = metadata.version("distributed")
        try:
            self._client: Any = distributed.Client(
                address, timeout=CONNECT_WITHIN_S, set_as_default=False
            )
            versions: Any = self._client.get_versions()
        except (OSError, ValueError) as error:
            raise refusal(
                "cluster_silent",
                "{address}: no Dask scheduler answers ({cause}). Start one with `dask "
                "scheduler`, and give the address that it prints.",
                address=address,
                cause=error,
            ) from error
        except Exception as error:  # Dask has no error of its own for these.
            raise refusal(
                "cluster_unusable",
                "{address}: cannot be used ({kind}: {cause}). The scheduler needs the same "
                "version of Dask as this machine, which has {version}. A tls:// address also "
                "needs certificates, under distributed.comm.tls in Dask's configuration.",
                address=address,
                kind=type(error).__name__,
                cause=error,
                version=ours,
            ) from error
        self._has_other_dask = versions["scheduler"]["packages"]["distributed"] != ours
        _CLIENT_LOG.addFilter(_has_no_traceback)
        self._sent: dict[str, tuple[Any, bytes, Future[bytes]]] = {}
        """Each unfinished job by its key: Dask's future, the job, and the future of its answer."""
        self._last_work_s = time.monotonic()

    def capacity(self) -> int:
        try:
            running, paused, is_busy = self._workers()
        except (Exception, asyncio.CancelledError) as error:
            raise self._failure(error) from error
        if running or is_busy:
            self._last_work_s = time.monotonic()
        elif time.monotonic() - self._last_work_s > WAIT_FOR_WORKERS_S:
            raise InputError(self._why_stalled(paused))
        # No job waits behind another: Dask blames a death on all that were sent to the worker.
        return max(1, running)

    def submit(self, job: bytes) -> Future[bytes]:
        answer: Future[bytes] = Future()
        try:
            self._send(job, answer)
        except Exception as error:
            raise self._failure(error) from error
        return answer

    def close(self) -> None:
        with suppress(Exception):  # With its scheduler gone, a client fails in many ways.
            self._client.close()
        _CLIENT_LOG.removeFilter(_has_no_traceback)

    def _send(self, job: bytes, answer: Future[bytes]) -> None:
        with warnings.catch_warnings():
            # Dask would have large inputs scattered, but those are lost with their worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            task = self._client.submit(size_on_worker, program_version(), job, pure=False)
        self._sent[task.key] = (task, job, answer)
        task.add_done_callback(self._finish)

    def _finish(self, task: Any) -> None:
        if sent := self._sent.pop(task.key, None):
            self._last_work_s, answer = time.monotonic(), sent[2]
            try:
                answer.set_result(task.result())
            except self._died:
                answer.set_result(pickle.dumps(WORKER_DIED))
            except (Exception, asyncio.CancelledError) as error:
                answer.set_exception(self._failure(error))

    def _workers(self) -> tuple[int, int, bool]:
        """Return how many workers run, how many are paused, and whether any job is under way.

        A worker that is paused for memory finishes its job, but starts none that it was sent, and
        Dask leaves those with it. They are sent again, to a worker that runs.
        """
        if self._client.status != "running":
            raise ConnectionError(self._client.status)
        workers = self._client.sync(self._client.scheduler.identity)["workers"]
        paused = {name for name, one in workers.items() if one["status"] == "paused"}
        busy = {
            name
            for name, one in workers.items()
            if one["metrics"].get("task_counts", {}).get("executing")
        }
        if paused - busy and len(workers) > len(paused):
            for keys in self._client.processing(list(paused - busy)).values():
                for task, job, answer in filter(None, (self._sent.pop(k, None) for k in keys)):
                    task.cancel()
                    self._send(job, answer)
        return len(workers) - len(paused), len(paused), bool(busy)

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
        if isinstance(error, InputError):  # A worker refused the job.
            return InputError(joined([self._address, str(error)], ": "))
        cause = error.__cause__ or error
        may_differ = self._has_other_dask or isinstance(cause, ImportError | AttributeError)
        return refusal(
            "cluster_lost",
            "{address}: the cluster failed or was lost ({kind}: {cause}). {remedy}",
            address=self._address,
            kind=type(cause).__name__,
            cause=cause,
            remedy=_SAME_VERSION if may_differ else _RESUME,
        )


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask logs one for a lost scheduler, which the sweep reports in words of its own."""
    return not record.exc_info


def size_on_worker(version: str, job: bytes) -> bytes:
    """Run a job. Every version keeps this name and signature, so that it can refuse another's."""
    if version != program_version():
        raise refusal(
            "cluster_other_version",
            "a worker has shuntsize {theirs}, and this machine has {ours}. {remedy}",
            theirs=program_version(),
            ours=version,
            remedy=_SAME_VERSION,
        )
    return perform(job)
