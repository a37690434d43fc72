"""Run one notebook through papermill, on the interpreter that is running lotlearn."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import papermill
import zmq
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.exceptions import PapermillExecutionError

_START_ATTEMPTS = 3


class NotebookError(RuntimeError):
    """A notebook did not run to its end."""


class CurrentInterpreter(AsyncKernelManager):
    """Starts this very Python, whatever the user's "python3" kernel points to."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        # Recent kernels warn at every start unless their traffic is encrypted.
        if self.has_trait("transport_encryption") and zmq.has("curve"):
            self.transport_encryption = "auto"

    @property
    def kernel_spec(self) -> KernelSpec:
        # Every shutdown begins with an interrupt, which a slow kernel would log as an error.
        return KernelSpec(**get_kernel_dict(extra_arguments=["--log-level=CRITICAL"]))


def execute(
    source: Path,
    destination: Path,
    parameters: Mapping[str, Any] | None = None,
    progress: bool = False,
) -> NotebookNode:
    """Execute `source` into `destination`, which is written even if a cell fails."""
    attempts_left = _START_ATTEMPTS
    started: list[object] = []
    while True:
        try:
            return papermill.execute_notebook(
                _literal_path(source),
                _literal_path(destination),
                parameters=dict(parameters or {}),
                kernel_name="python3",
                kernel_manager_class=CurrentInterpreter,
                progress_bar=progress and {"desc": source.stem, "leave": False},
                request_save_on_cell_execute=False,
                on_notebook_start=lambda notebook: started.append(notebook),
            )
        except PapermillExecutionError as error:
            raise NotebookError(f"{error.ename}: {error.evalue}") from error
        except DeadKernelError as error:
            raise NotebookError("the kernel died") from error
        except RuntimeError as error:
            # Kernels that start together can race for a port. Only that is worth another try.
            attempts_left -= 1
            if started or not attempts_left:
                raise NotebookError(f"the kernel did not answer: {error}") from error


def _literal_path(path: Path) -> str:
    """papermill reads braces in a path as a template."""
    return str(path.absolute()).replace("{", "{{").replace("}", "}}")
