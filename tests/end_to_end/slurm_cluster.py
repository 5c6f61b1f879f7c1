"""A real SLURM cluster of two nodes, in namespaces of its own."""

import contextlib
import os
import pty
import re
import select
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

from small_run import PATIENCE, is_frozen

NODES = ("node1", "node2")


class Unavailable(Exception):
    """This machine or user cannot start a cluster."""


def wait_for(condition, what, pause=0.5):
    """Returns the first true value of `condition`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


def log_of(folder):
    return "".join(log.read_text() for log in sorted(folder.glob("*.log")))


def descendants(process):
    for children in Path(f"/proc/{process}/task").glob("*/children"):
        for child in children.read_text().split():
            yield int(child)
            with contextlib.suppress(OSError):
                yield from descendants(child)


def has_pending(folder, number):
    return bool(int(re.search(r"ShdPnd:\s*(\w+)", (folder / "status").read_text())[1], 16) >> (number - 1) & 1)


def describe(process):
    folder = Path(f"/proc/{process}")
    words, settings = (os.fsdecode((folder / name).read_bytes()).split("\0") for name in ("cmdline", "environ"))
    environment = dict(setting.partition("=")[::2] for setting in settings)
    return SimpleNamespace(id=process, words=words[:-1], environment=environment, frozen=is_frozen(process),
                           has_signal=has_pending(folder, signal.SIGUSR1))


class Cluster:
    def __init__(self, keeper, environment):
        self.keeper = keeper
        self.environment = environment

    def command(self, *words):
        """The command that runs `words` on the login node."""
        spaces = [f"--{kind}=/proc/{self.keeper.pid}/ns/{kind}" for kind in ("net", "uts")]
        return ["nsenter", *spaces, *map(str, words)]

    def run(self, *words, code=0, env=None, **options):
        """`env` adds to the environment."""
        done = subprocess.run(self.command(*words), env={**self.environment, **(env or {})}, capture_output=True,
                              stdin=subprocess.DEVNULL, text=True, timeout=PATIENCE, **options)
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
        for process in descendants(self.keeper.pid):
            with contextlib.suppress(OSError):
                yield describe(process)

    def processes_of(self, job):
        """For a job, or a task of an array as in 12_0."""
        def job_of(settings):
            if "SLURM_ARRAY_TASK_ID" in settings:
                return f"{settings['SLURM_ARRAY_JOB_ID']}_{settings['SLURM_ARRAY_TASK_ID']}"
            return settings.get("SLURM_JOB_ID")

        return [process for process in self.processes() if job_of(process.environment) == job]

    def wait_until_frozen(self, job):
        wait_for(lambda: any(process.frozen for process in self.processes_of(job)), f"job {job} to freeze")

    def in_interactive_shell(self, srun_options, script):
        """Types the script into the shell of `srun --pty bash`, and returns the exit code and the screen."""
        screen, terminal = pty.openpty()
        command = self.command("srun", *srun_options, "--pty", "bash", "--norc")
        environment = {**self.environment, "HISTFILE": ""}
        with subprocess.Popen(command, env=environment, stdin=terminal, stdout=terminal, stderr=terminal) as srun:
            os.close(terminal)
            shown = b""
            with open(screen, "r+b", buffering=0) as stream, contextlib.suppress(OSError):
                while select.select([stream], [], [], PATIENCE)[0] and (piece := stream.read(4096)):
                    if b"# " in shown + piece and b"# " not in shown:
                        stream.write(f"{script}; exit\n".encode())
                    shown += piece
                srun.kill()
        return srun.returncode, shown.decode(errors="replace")

    def boot(self, *nodes):
        def ready():
            assert self.keeper.poll() is None, "the cluster did not start"
            states = self.run("sinfo", "--noheader", "--partition=test", "--Node", "--format=%N %t", code=None).stdout
            return all({f"{node} idle", f"{node} mix"} & set(states.splitlines()) for node in nodes)

        self.keeper.stdin.write("".join(f"{node}\n" for node in nodes).encode())
        wait_for(ready, f"the start of {nodes}")

    def crash(self, node):
        """Kills the node's daemon and all that it runs at once, and marks it as a site's health check would."""
        [first] = [each for each in self.processes() if each.words[:1] == ["bash"] and each.words[-1] == node]
        os.kill(first.id, signal.SIGKILL)
        self.run("scontrol", "update", f"NodeName={node}", "State=DOWN", "Reason=crashed")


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
    unshare = ["unshare", "--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"]
    if subprocess.run([*unshare, "ip", "link", "add", "name", "switch", "type", "bridge"], env=environment).returncode:
        raise Unavailable("namespaces with a bridge cannot be made here")

    # The path of a socket must be short, so this is not one of pytest's folders.
    with tempfile.TemporaryDirectory(prefix="slurm-") as folder:
        environment.update(settings, SLURM_CONF=f"{folder}/slurm.conf", TMPDIR=f"{folder}/tmp")
        script = Path(__file__).with_suffix(".sh")
        with subprocess.Popen([*unshare, script, folder], env=environment, stdin=subprocess.PIPE, bufsize=0) as keeper:
            try:
                wait_for(lambda: keeper.poll() is not None or Path(folder, "slurmctld.pid").exists(), "the controller")
                cluster = Cluster(keeper, environment)
                cluster.boot(*NODES)
                yield cluster
            finally:
                for log in Path(folder).glob("*.log"):
                    print(log.read_text(errors="replace")[-3000:])
