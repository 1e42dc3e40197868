"""Starts ranks on this machine, over shared memory and the loopback interface only.

The launcher is Open MPI's, or MPICH's if $SYNCHRO_TEST_MPI is "mpich"; .ci/mpich sets that.
"""

import os
import shutil
from pathlib import Path

MPICH = os.environ.get("SYNCHRO_TEST_MPI") == "mpich"
RANK_VARIABLE = "PMI_RANK" if MPICH else "OMPI_COMM_WORLD_RANK"
OPEN_MPI_LAUNCHER = [
    shutil.which("mpirun.openmpi") or "mpirun",
    *["--allow-run-as-root", "--oversubscribe", "--bind-to", "none"],
]
MPICH_LAUNCHER = ["mpiexec.mpich", "-launcher", "fork", "-hosts", "127.0.0.1", "-iface", "lo"]
LAUNCHER = MPICH_LAUNCHER if MPICH else OPEN_MPI_LAUNCHER
OTHER_LAUNCHER = OPEN_MPI_LAUNCHER if MPICH else MPICH_LAUNCHER


def module_of(program):
    default = Path(program).with_name("synchro-mpi.so")
    return Path(os.environ.get("SYNCHRO_MPI_MODULE", default))


def has_mpi(program):
    """MPICH is tested only on request, and then nothing may be skipped."""
    return MPICH or bool(shutil.which(LAUNCHER[0]) and module_of(program).exists())


def mpi_settings(folder):
    return {
        "TMPDIR": str(folder),
        # MPI leaks from plug-ins that it has unloaded, which no suppression can name.
        "LSAN_OPTIONS": "detect_leaks=0",
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_btl": "self,vader",
        "OMPI_MCA_btl_vader_backing_directory": str(folder),
        "OMPI_MCA_oob_tcp_if_include": "lo",
        "OMPI_MCA_odls_base_sigkill_timeout": "0",
        "UCX_TLS": "self,sm",
    }


def mpirun(ranks, launcher=LAUNCHER):
    return [*launcher, "-n", str(ranks)]


def shell(script):
    """The command by which each rank runs a script that finds its number in $RANK."""
    return ["bash", "-c", f"RANK=${RANK_VARIABLE}; {script}"]


def process_of_rank(launcher, rank):
    """The process of that rank, among the descendants of the launcher's process."""
    entry = f"{RANK_VARIABLE}={rank}".encode()
    queue = [launcher]
    for process in queue:
        try:
            if entry in Path(f"/proc/{process}/environ").read_bytes().split(b"\0"):
                return process
            for task in Path(f"/proc/{process}/task").iterdir():
                queue += map(int, (task / "children").read_text().split())
        except OSError:
            continue  # it has ended
    raise LookupError(f"rank {rank} is not running")
