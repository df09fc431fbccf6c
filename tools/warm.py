"""What nearly every notebook would spend its first seconds on. tools/kernels.py does it once for all."""

import gc
import importlib
import os

# A kernel sets this as it starts, which would be too late: matplotlib reads it on import.
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # silences the debugger, as a kernel does

# Nothing of ours is here, so that each notebook has to import what it uses.
MODULES = """
ipykernel.kernelapp ipykernel.debugger ipywidgets nbclient pytest matplotlib.pyplot
matplotlib.backends.backend_agg mpmath numba scipy.fft scipy.linalg scipy.ndimage
scipy.optimize scipy.sparse.linalg scipy.spatial scipy.special
"""
for module in MODULES.split():
    importlib.import_module(module)

importlib.import_module("numba").njit(lambda x: x + 1)(1)  # the first compilation loads the compiler
gc.freeze()  # spares the collector from visiting all this again
