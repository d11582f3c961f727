"""Run notebooks with this interpreter and save their outputs in place.

Usage: python notebooks/refresh.py [NOTEBOOK...]. With no argument, it runs them all.
"""

import sys
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

FOLDER = Path(__file__).parent
CELL_SECONDS = 600
#: The tag on a cell whose output depends on the speed of the computer, and is not saved.
TIMED = "timed"


def refresh(path: Path) -> None:
    """Run one notebook in its own folder. A cell that raises leaves the file as it was."""
    notebook = nbformat.read(path, as_version=4)
    # With no folders to look in, the only kernel is the one of this interpreter.
    kernels = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        notebook, kernels, timeout=CELL_SECONDS, record_timing=False, coalesce_streams=True
    )
    client.execute(cwd=path.parent, cleanup_kc=True)
    for cell in notebook.cells:
        if cell.cell_type == "code":  # Progress and compile notices are of no use to a reader.
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        if TIMED in cell.metadata.get("tags", []):
            cell.outputs = []
    nbformat.write(notebook, path)


if __name__ == "__main__":
    everything = [*sorted(FOLDER.glob("*.ipynb")), *sorted(FOLDER.glob("solutions/*.ipynb"))]
    for name in sys.argv[1:] or everything:
        print(name, flush=True)
        refresh(Path(name))
