"""A real one-node SLURM cluster, in namespaces of its own."""

import contextlib
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path


class Unavailable(Exception):
    """This machine or user cannot start a cluster."""


def wait_for(condition, what, timeout=150, pause=0.2):
    """Returns the first true value of `condition`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


class Cluster:
    def __init__(self, keeper, environment):
        self.keeper = keeper
        self.environment = environment

    def run(self, *words, code=0, **options):
        """Runs a command as on the login node."""
        command = ["nsenter", f"--net=/proc/{self.keeper.pid}/ns/net", *map(str, words)]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=120, **options)
        assert code is None or done.returncode == code, done.stderr
        return done

    def field(self, job, name):
        """One of squeue's fields, for a job or a task of an array."""
        return self.run("squeue", "--noheader", "--states=all", f"--jobs={job}", f"--Format={name}:99").stdout.strip()

    def final_state(self, job):
        def ended():
            state = self.field(job, "State")
            return state not in ("PENDING", "RUNNING", "COMPLETING", "REQUEUED") and state

        return wait_for(ended, f"the end of job {job}")

    def processes(self):
        """The id and the words of each process in the cluster."""
        ours = os.readlink(f"/proc/{self.keeper.pid}/ns/net")
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if os.readlink(entry / "ns/net") == ours:
                    yield int(entry.name), os.fsdecode((entry / "cmdline").read_bytes()).split("\0")


@contextlib.contextmanager
def started(settings):
    """A cluster whose jobs have `settings` in their environment. Raises Unavailable."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("SLURM_", "SBATCH_"))}
    environment["PATH"] += ":/usr/sbin:/sbin"
    if os.geteuid() != 0:
        raise Unavailable("only root can start a SLURM cluster")
    for program in ("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare", "nsenter"):
        if not shutil.which(program, path=environment["PATH"]):
            raise Unavailable(f"{program} is not installed")
    unshare = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
    if subprocess.run([*unshare, "true"], env=environment).returncode != 0:
        raise Unavailable("namespaces cannot be made here")

    # The path of a socket must be short, so this is not one of pytest's folders.
    with tempfile.TemporaryDirectory(prefix="slurm-") as folder:
        environment.update(settings, SLURM_CONF=f"{folder}/slurm.conf", TMPDIR=f"{folder}/tmp")
        script = Path(__file__).with_suffix(".sh")
        with subprocess.Popen([*unshare, script, folder], env=environment, stdin=subprocess.PIPE) as keeper:
            cluster = Cluster(keeper, environment)

            def idle():
                assert keeper.poll() is None, "the cluster did not start"
                launched = Path(folder, "slurmd.log").exists()
                return launched and "idle" in cluster.run("sinfo", code=None).stdout.split()

            try:
                wait_for(idle, "an idle node", timeout=60)
                yield cluster
            finally:
                for log in Path(folder).glob("*.log"):
                    print(log.read_text(errors="replace")[-3000:])
