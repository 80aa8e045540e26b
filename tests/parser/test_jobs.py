"""Parsing a file in several processes."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from itertools import count, islice
from pathlib import Path

import pytest

from camr.corpus import CamrError, read
from camr.eval import processes
from camr.parser import chunks
from camr.parser.model import Placement

RELEASED = Path(__file__).parents[1] / "released"
# The command, with chunks of a few sentences.
PROGRAM = """
import multiprocessing, sys
from camr.cli.main import main
from camr.eval import processes
from camr.parser import chunks
multiprocessing.set_start_method(sys.argv.pop(1))
chunks._SHARED_CHUNK_CHARS, stream = 40, processes.stream_in_processes
processes.stream_in_processes = lambda *given, **more: print("shared", file=sys.stderr) or stream(*given, **more)
main()
"""


@pytest.mark.parametrize(
    ("model", "start", "options"),
    [("network", "fork", ["--precision", "int8"]), ("network", "fork", []), ("perceptron", "spawn", ["--beam", "2"])],
)
def test_processes_write_the_same_graphs_and_errors(talk, tmp_path, model, start, options):
    lines = ["".join(graph.words) for graph in read(talk)[:24]]
    lines[9] = "好" * 20_000
    (tmp_path / "in.txt").write_text("\n".join(lines), "utf-8")
    (tmp_path / "terms.txt").write_text(f"{lines[-1][:3]}\tproduct\n", "utf-8")
    command = [sys.executable, "-c", PROGRAM, start, "predict", RELEASED / "format_1" / model, "in.txt", *options]
    one, three = (
        subprocess.run([*command, "--terms", "terms.txt", "--jobs", jobs], capture_output=True, text=True, cwd=tmp_path)
        for jobs in "13"
    )
    assert (one.returncode, one.stdout.count("::snt"), "in.txt:10" in one.stderr) == (1, 23, True)
    assert (three.returncode, three.stdout) == (1, one.stdout)
    assert sorted(three.stderr.splitlines()) == sorted([*one.stderr.splitlines(), "shared"])


@pytest.mark.parametrize(
    ("cores", "threads", "device", "forks", "jobs"),
    [
        (8, "", "cpu", True, 8),
        (64, "", "cpu", True, 16),
        (3, "", "cpu", True, 1),
        (8, "4", "cpu", True, 4),
        (8, "1", "cpu", True, 1),
        (8, "", "cuda:0", True, 1),
        (8, "", "cpu", False, 1),
    ],
)
def test_the_default_number(monkeypatch, cores, threads, device, forks, jobs):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    monkeypatch.setattr(processes, "usable_cores", lambda: cores)
    monkeypatch.setattr(processes, "forks", lambda: forks)
    assert chunks.useful_jobs(Placement(device)) == jobs


def test_an_endless_stream_is_read_only_a_little_ahead():
    numbers = count()
    results = processes.stream_in_processes(str, numbers, 2, 4, may_fork=False)
    assert list(islice(results, 20)) == list(map(str, range(20)))
    results.close()
    assert next(numbers) <= 24


def test_a_worker_that_dies_is_an_error():
    with pytest.raises(CamrError, match="--jobs 1"):
        list(processes.stream_in_processes(os._exit, [1], 2, 4, may_fork=False))


def test_a_workers_error_is_raised_as_itself():
    with pytest.raises(ValueError, match=r"literal.*'two'"):
        list(processes.stream_in_processes(int, ["1", "two", "3"], 2, 4, may_fork=False))


def test_a_worker_that_dies_while_it_sends_is_an_error():
    def sizes():
        """Nothing reads the first result while this runs."""
        yield 1 << 24
        time.sleep(1)
        for worker in set(multiprocessing.active_children()) - earlier:
            worker.kill()

    earlier = set(multiprocessing.active_children())
    with pytest.raises(CamrError, match="--jobs 1"):
        list(processes.stream_in_processes(bytes, sizes(), 2, 4, may_fork=False))


@pytest.mark.skipif(sys.platform != "linux", reason="it signals a group of processes")
@pytest.mark.parametrize(
    ("send", "number"), [(os.kill, signal.SIGKILL), (os.killpg, signal.SIGINT), (os.kill, signal.SIGINT)]
)
def test_busy_workers_end_with_the_first_process(send, number):
    program = (
        "import time; from camr.eval.processes import stream_in_processes\n"
        "def work(seconds): print(flush=True); time.sleep(seconds)\n"
        "try: list(stream_in_processes(work, [200] * 9, 2, 4))\n"
        "except KeyboardInterrupt: pass"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen(
        [sys.executable, "-c", program],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **pipes,
    )
    assert os.read(process.stdout.fileno(), 1) + os.read(process.stdout.fileno(), 1) == b"\n\n"
    send(process.pid, number)
    assert process.communicate(timeout=60) == (b"", b"")  # The pipes stay open while any worker lives.
