"""Run one notebook through papermill, on the interpreter that is running lotlearn."""

import asyncio
import contextlib
import contextvars
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import papermill
import psutil
import zmq
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.exceptions import PapermillExecutionError

_START_ATTEMPTS = 3

T = TypeVar("T")


class NotebookError(RuntimeError):
    """A notebook did not run to its end."""


class CurrentInterpreter(AsyncKernelManager):
    """Starts this very Python, whatever the user's "python3" kernel points to."""

    environment: Mapping[str, str] = {}

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        # Recent kernels warn at every start unless their traffic is encrypted.
        if self.has_trait("transport_encryption") and zmq.has("curve"):
            self.transport_encryption = "auto"

    @property
    def kernel_spec(self) -> KernelSpec:
        # Every shutdown begins with an interrupt, which a slow kernel would log as an error.
        settings = get_kernel_dict(extra_arguments=["--log-level=CRITICAL"])
        # Without this, the debugger of ipykernel 6 warns of frozen modules at every start.
        environment = {"PYDEVD_DISABLE_FILE_VALIDATION": "1", **self.environment}
        return KernelSpec(**{**settings, "env": environment})


class KernelThread(ThreadPoolExecutor):
    """A thread with an event loop of its own, from which to talk to kernels."""

    def __init__(self) -> None:
        super().__init__(1, thread_name_prefix="lotlearn-kernel")
        # Jupyter keeps its loop in a context variable, which threads may inherit since Python 3.14.
        self._context = contextvars.Context()
        # zmq cannot use Windows's default loop, and papermill asks for another only later.
        self._loop = self.submit(ensure_event_loop, prefer_selector_loop=True).result()

    def submit(self, work: Callable[..., T], /, *arguments: Any, **options: Any) -> Future[T]:
        return super().submit(lambda: self._context.run(work, *arguments, **options))

    def close(self) -> None:
        """Wait for the work in hand, then free the loop."""
        if not self._loop.is_closed():
            self.submit(self._close_loop)
        self.shutdown()

    def _close_loop(self) -> None:
        for task in asyncio.all_tasks(self._loop):
            task.cancel()
            with contextlib.suppress(asyncio.CancelledError, Exception):
                self._loop.run_until_complete(task)
        self._loop.close()


class Stop:
    """Lets one thread end the notebooks that others are executing."""

    def __init__(self) -> None:
        self.requested = False
        self.managers: list[CurrentInterpreter] = []

    def now(self) -> None:
        self.requested = True
        for manager in self.managers:
            process = getattr(manager.provisioner, "process", None)
            if process and process.poll() is None:
                with contextlib.suppress(psutil.Error):
                    for child in psutil.Process(process.pid).children(recursive=True):
                        child.kill()
                process.kill()


def execute(
    source: Path,
    destination: Path,
    parameters: Mapping[str, Any] | None = None,
    progress: bool = False,
    *,
    environment: Mapping[str, str] | None = None,
    stop: Stop | None = None,
) -> NotebookNode:
    """Execute `source` into `destination`, which is written even if a cell fails.

    The kernel gets `environment` on top of this process's.
    """
    ending = stop or Stop()

    class Manager(CurrentInterpreter):
        def __init__(self, **settings: Any) -> None:
            super().__init__(**settings)
            self.environment = environment or {}
            ending.managers.append(self)

    def before_cell(**_: Any) -> None:
        if ending.requested:  # The kernel had not started when the others were ended.
            raise DeadKernelError

    attempts_left = _START_ATTEMPTS
    started: list[object] = []
    while True:
        try:
            return papermill.execute_notebook(
                _literal_path(source),
                _literal_path(destination),
                parameters=dict(parameters or {}),
                kernel_name="python3",
                kernel_manager_class=Manager,
                progress_bar=progress and {"desc": source.stem, "leave": False},
                request_save_on_cell_execute=False,
                on_notebook_start=lambda notebook: started.append(notebook),
                on_cell_start=before_cell,
            )
        except PapermillExecutionError as error:
            raise NotebookError(f"{error.ename}: {error.evalue}") from error
        except DeadKernelError as error:
            raise NotebookError("the kernel died") from error
        except RuntimeError as error:
            # Kernels that start together can race for a port. Only that is worth another try.
            attempts_left -= 1
            if started or ending.requested or not attempts_left:
                raise NotebookError(f"the kernel did not answer: {error}") from error


def _literal_path(path: Path) -> str:
    """papermill reads braces in a path as a template."""
    return str(path.absolute()).replace("{", "{{").replace("}", "}}")
