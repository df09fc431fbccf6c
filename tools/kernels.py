"""Jupyter kernels that start at once, as forks of one process that has loaded the large packages."""

import multiprocessing
import os
import sys
import threading

from jupyter_client import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["tools.warm"])


def end_with_parent() -> None:
    multiprocessing.parent_process().join()
    os._exit(1)


class Kernel(FORKS.Process):
    """A kernel's process, with as much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, connection_file: str, folder: str):
        super().__init__()
        self.connection_file, self.folder = connection_file, folder

    def run(self) -> None:
        from ipykernel.kernelapp import IPKernelApp

        os.chdir(self.folder)
        sys.argv = ["ipykernel", "-f", self.connection_file, "--quiet", "--HistoryManager.enabled=False"]
        threading.Thread(target=end_with_parent, daemon=True).start()
        IPKernelApp.launch_instance()

    def poll(self) -> int | None:
        return self.exitcode

    def wait(self) -> int | None:
        self.join()
        return self.exitcode

    def send_signal(self, number: int) -> None:
        if self.is_alive():
            os.kill(self.pid, number)


class ForkingProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options) -> dict:
        self.process = Kernel(self.parent.connection_file, options["cwd"])
        self.process.start()
        return self.connection_info


class ForkingManager(AsyncKernelManager):
    def __init__(self, **options):
        super().__init__(**options)
        self.provisioner = ForkingProvisioner(kernel_spec=self.kernel_spec, parent=self)
