"""The job on a standalone cluster of two workers, against zgrep on one machine.

SLPGREP_PROGRAMS names the folder that holds `zgrep` and `slp`.
"""

import gzip
import os
import random
import socket
import subprocess
import sys
import time
from datetime import datetime, timedelta
from pathlib import Path

import pyspark
import pytest

import spark_zgrep

JOB = Path(__file__).with_name("spark_zgrep.py")
SPARK = Path(pyspark.__file__).parent / "bin"
PROGRAMS = Path(os.environ["SLPGREP_PROGRAMS"]).resolve()
LOOPBACK = "127.0.0.1"
TRAP = "$(touch trap); `touch trap` '\""


def free_port():
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Yields a function that runs the job."""
    home = tmp_path_factory.mktemp("cluster")
    (home / "spark-defaults.conf").write_text(
        f"spark.driver.host {LOOPBACK}\n"
        "spark.ui.enabled false\n"
        "spark.master.rest.enabled false\n"
        "spark.executor.memory 512m\n"
        "spark.cores.max 2\n"
        "spark.scheduler.minRegisteredResourcesRatio 1\n"
        "spark.scheduler.maxRegisteredResourcesWaitingTime 120s\n"
    )
    environment = os.environ | {
        "SPARK_LOCAL_IP": LOOPBACK,
        "SPARK_LOCAL_HOSTNAME": LOOPBACK,
        "SPARK_HOME": str(SPARK.parent),
        "SPARK_CONF_DIR": str(home),
        "PYSPARK_PYTHON": sys.executable,
    }
    port, log, daemons = free_port(), home / "log", []
    url = f"spark://{LOOPBACK}:{port}"

    def start(name, *flags):
        command = [SPARK / "spark-class", f"org.apache.spark.deploy.{name}", "--host", LOOPBACK]
        with log.open("ab") as output:
            command += ["--webui-port", "0", *flags]
            daemons.append(subprocess.Popen(command, env=environment, stdout=output, stderr=output))

    def await_log(text, times):
        deadline = time.monotonic() + 180
        while log.read_text().count(text) < times:
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)

    def run(*arguments, master=url, launcher=(sys.executable,), variables=None):
        command = [*launcher, JOB, "--master", master, *arguments]
        env = {name: it for name, it in (environment | (variables or {})).items() if it is not None}
        return subprocess.run(command, env=env, capture_output=True, timeout=600, check=False)

    try:
        start("master.Master", "--port", str(port))
        await_log("elected leader", 1)
        for worker in ("a", "b"):
            start("worker.Worker", "--cores", "1", "--memory", "1g", "-d", home / worker, url)
        await_log("Successfully registered with master", 2)
        yield run
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Two joined archives with lines longer than a block, and a gzip file with an awkward name."""
    folder, rng = tmp_path_factory.mktemp("logs"), random.Random(1)
    words = ["GET", "POST", "error", "ok", "-404", TRAP]
    lines = (" ".join(rng.choices(words, k=rng.choice([3] * 99 + [4000]))) for _ in range(3000))
    text = "\n".join(lines).encode()
    compress = [PROGRAMS / "slp", "compress", "--block-size", "4096"]
    archive = subprocess.run(compress, input=text, capture_output=True, check=True).stdout
    (folder / "joined.slp").write_bytes(archive * 2)
    (folder / "a b;c.gz").write_bytes(gzip.compress(text))
    return [folder / "joined.slp", folder / "a b;c.gz"]


def assert_same_as_one_machine(job, arguments):
    alone = subprocess.run([PROGRAMS / "zgrep", *arguments], capture_output=True, check=True)
    assert job.returncode == 0, job.stderr.decode()
    assert job.stdout == alone.stdout


def test_counts_add_up_and_the_pattern_stays_text(cluster, files):
    arguments = ["-c", "-F", f"--regexp=-404 {TRAP}", *files]
    job = cluster("--zgrep", PROGRAMS / "zgrep", "--shards", "5", *arguments)
    assert_same_as_one_machine(job, arguments)


def test_lines_join_after_a_task_fails_once(cluster, files, tmp_path):
    flaky = tmp_path / "flaky-zgrep"
    flaky.write_text(
        "#!/bin/sh\n"
        'here=$(dirname "$0")\n'
        'echo "$PWD" >> "$here/executors"\n'
        'if mkdir "$here/failed" 2>/dev/null; then echo half a result; exit 2; fi\n'
        'exec "$here/zgrep" "$@"\n'
    )
    flaky.chmod(0o755)
    (tmp_path / "zgrep").symlink_to(PROGRAMS / "zgrep")
    arguments = ["-n", "-E", "-e", "^error|ok$", *files]
    assert_same_as_one_machine(cluster("--zgrep", flaky, "--shards", "4", *arguments), arguments)
    executors = (tmp_path / "executors").read_text().splitlines()
    assert (len(executors), len(set(executors))) == (2 * 4 + 1, 2)


def test_a_lasting_failure_names_the_file(cluster, tmp_path):
    arguments = ["--zgrep", PROGRAMS / "zgrep", "-c", "-e", "x", tmp_path / "missing"]
    job = cluster(*arguments, launcher=[SPARK / "spark-submit"])
    assert (job.returncode, job.stdout) == (2, b"")
    lines = job.stderr.decode().splitlines()
    assert f"zgrep: {tmp_path}/missing: No such file or directory" in lines


def test_a_mistyped_master_is_an_error(cluster, files):
    job = cluster("-e", "x", *files, master="locl[2]")
    assert (job.returncode, job.stdout) == (2, b"")
    assert "locl[2]" in job.stderr.decode()


def test_patterns_reach_zgrep_as_they_were_written():
    arguments = ["--regexp=--", "-ie=a", "-e", "--tally", "-e", "", "--not", "-x", "--", "--tally"]
    flags = spark_zgrep.parse_flags(arguments)
    patterns = [b"--regexp=--", b"--regexp==a", b"--regexp=--tally", b"--regexp=", b"--not=-x"]
    assert spark_zgrep.command_of(flags)[2:] == [b"-i", *patterns]
    assert flags.files == [os.path.abspath("--tally")]


def test_the_shards_warnings_add_up(tmp_path):
    compress = [PROGRAMS / "slp", "compress", "--block-size", "1000", "-o", tmp_path / "log.slp"]
    subprocess.run(compress, input=b"ok\n" * 2000 + b"2026-03-01 10:00:00 ok\n", check=True)
    command = [bytes(PROGRAMS / "zgrep"), b"--histogram", b"ok"]
    search, tasks = spark_zgrep.Search(command, {}, None), spark_zgrep.plan([compress[-1]], 4)
    endings = [list(spark_zgrep.run_task(search, task))[-1] for task in tasks]
    alone = subprocess.run([*command, compress[-1]], capture_output=True, check=True)
    assert list(spark_zgrep.notices(endings)) == [alone.stderr] and b" 2000 " in alone.stderr


def test_a_missing_pyspark_is_not_taken_for_no_match():
    job = subprocess.run([sys.executable, "-IS", JOB], capture_output=True, check=False)
    assert (job.returncode, job.stderr) == (2, b"spark_zgrep: No module named 'pyspark'\n")


def test_a_missing_zgrep_is_named():
    search, task = spark_zgrep.Search([b"/no/zgrep"], {}, None), spark_zgrep.Task(0, 0, b"a", 1, 1)
    with pytest.raises(RuntimeError, match="an executor has no /no/zgrep"):
        next(spark_zgrep.run_task(search, task))


def test_a_reader_that_leaves_ends_the_job_quietly(cluster, files):
    launcher = ["bash", "-o", "pipefail", "-c", '"$@" | head -c 1', "-", sys.executable]
    arguments = ["--zgrep", PROGRAMS / "zgrep", "--shards=1", "-e", "", files[1]]
    job = cluster(*arguments, master="local[1]", launcher=launcher)
    assert job.returncode == 141 and b"Broken pipe" not in job.stderr, job.stderr.decode()


def test_tasks_follow_the_sizes_of_archives(tmp_path):
    def shards(*sizes):
        for number, size in enumerate(sizes):
            with (tmp_path / str(number)).open("wb") as file:
                file.write(spark_zgrep.SLP_MAGIC if number else b"text")
                file.truncate(size)
        tasks = spark_zgrep.plan([tmp_path / str(number) for number in range(len(sizes))], None)
        return [task.shards for task in tasks if task.shard == 1]

    assert shards(1 << 30, 100, 1 << 20) == [1, 1, 16]
    assert shards(9, 300 << 20, 100 << 20) == [1, 192, 64]
    assert shards(9, 64 << 30) == [1, 2048]


def test_the_c_locale_is_kept_and_executors_write_the_parts(cluster, files, tmp_path):
    (tmp_path / "latin").write_bytes(b"caf\xe9 error\n")
    arguments, folder = ["-n", "-e", "error", tmp_path / "latin", *files], tmp_path / "parts"
    variables = {"LANG": "C", "LC_ALL": None, "LC_CTYPE": None}
    flags = ["--zgrep", PROGRAMS / "zgrep", "--output", folder, *arguments]
    job = cluster(*flags, master="local[2]", variables=variables)
    assert job.stdout == b"" and (folder / "_SUCCESS").exists()
    job.stdout = b"".join(part.read_bytes() for part in sorted(folder.glob("part-*")))
    assert_same_as_one_machine(job, ["-a", *arguments])
    assert cluster(*flags).returncode == 2


def test_more_lines_than_the_driver_has_memory_for(cluster, tmp_path):
    (tmp_path / "long.gz").write_bytes(gzip.compress((b"x" * 999 + b"\n") * 10_000) * 60)
    variables = {"PYSPARK_SUBMIT_ARGS": "--driver-memory 480m pyspark-shell"}
    arguments = ["--zgrep", PROGRAMS / "zgrep", "-e", "x", tmp_path / "long.gz"]
    job = cluster(*arguments, master="local[2]", variables=variables)
    assert (job.returncode, len(job.stdout)) == (0, 600_000_000), job.stderr.decode()


@pytest.mark.parametrize(
    "question",
    [
        "--tally=30 -oE -e [0-9]+.error --not 7.e --until=2026-03-05",
        "--histogram -e error --and 7 --since=2026-03-01T03:00",
        "--histogram=1h30m -e ok",
    ],
)
def test_tallies_and_histograms_add_up(cluster, tmp_path, question):
    rng, start = random.Random(2), datetime.fromisoformat("2026-03-01")
    times = (start + timedelta(minutes=number + 999 * (number > 4000)) for number in range(8000))
    lines = (
        f"{time} {rng.choice(['ok', 'error'])}\n\tat {rng.randrange(99)} error\n" for time in times
    )
    compress = [PROGRAMS / "slp", "compress", "--block-size", "9001", "-o", tmp_path / "log.slp"]
    subprocess.run(compress, input="".join(lines).encode(), check=True)
    arguments = [*question.split(), tmp_path / "log.slp"]
    job = cluster("--zgrep", PROGRAMS / "zgrep", "--shards", "7", *arguments, master="local[2]")
    assert_same_as_one_machine(job, arguments)
