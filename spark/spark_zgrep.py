"""Runs zgrep on a Spark cluster, with a task for each shard of each file.

Every executor needs zgrep, and the files under the same paths as the driver.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from py4j.protocol import Py4JJavaError  # type: ignore[import-untyped]
from pyspark import SparkConf, SparkContext, StorageLevel

# The flags under which the shards' results add up to the whole.
PASSED_FLAGS = {
    "-E": "extended regular expressions",
    "-F": "fixed strings",
    "-P": "Perl regular expressions",
    "-i": "ignore case",
    "-v": "select the lines that do not match",
    "-w": "match whole words",
    "-x": "match whole lines",
    "-a": "treat binary files as text",
    "-o": "print only the matches",
    "-n": "print line numbers",
    "-b": "print byte offsets",
}
LOCALE_VARIABLES = ("LC_ALL", "LC_CTYPE", "LANG")
CHUNK = 1 << 20
FAILURE = "zgrep failed: "


@dataclass(frozen=True)
class Search:
    """What every task has in common."""

    zgrep: str
    flags: Sequence[str]
    patterns: Sequence[str]
    shards: int
    locale: dict[str, str]


@dataclass(frozen=True)
class Task:
    """One shard of one file."""

    number: int
    """The file's place among the operands."""
    path: str
    shard: int


@dataclass(frozen=True)
class Ending:
    """Follows a task's output."""

    task: Task
    has_selected: bool
    messages: bytes


def run_task(search: Search, task: Task) -> Iterator[bytes | Ending]:
    """Raises if zgrep fails, so that Spark drops the output and tries again."""
    command = [
        search.zgrep,
        *search.flags,
        f"--shard={task.shard}/{search.shards}",
        *(f"--regexp={pattern}" for pattern in search.patterns),
        "--",
        task.path,
    ]
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=os.environ | search.locale,
        ) as process,
    ):
        while process.stdout and (chunk := process.stdout.read(CHUNK)):
            yield chunk
        status = process.wait()
        errors.seek(0)
        messages = errors.read()
    if status not in (0, 1):
        cause = messages.decode(errors="backslashreplace").strip() or f"status {status}"
        raise RuntimeError(FAILURE + " ".join(cause.splitlines()))
    yield Ending(task, status == 0, messages)


def results(
    context: SparkContext, search: Search, paths: Sequence[str]
) -> Iterator[bytes | Ending]:
    """The output of all the tasks, in the order of the files and their shards."""
    shards = range(1, search.shards + 1)
    tasks = [Task(number, path, shard) for number, path in enumerate(paths) for shard in shards]
    outputs = context.parallelize(tasks, len(tasks)).flatMap(lambda task: run_task(search, task))
    # Fetching alone would run one task at a time.
    outputs.persist(StorageLevel.MEMORY_AND_DISK).count()
    return outputs.toLocalIterator(prefetchPartitions=True)


def report(
    found: Iterator[bytes | Ending], flags: argparse.Namespace, shards: int, out: BinaryIO
) -> bool:
    """Prints as one zgrep would, and tells whether any line was selected."""
    has_selected, count, told = False, 0, set()
    for item in found:
        if isinstance(item, bytes):
            if flags.count:
                count += int(item)
            else:
                out.write(item)
            continue
        has_selected |= item.has_selected
        # Several shards of a file may have the same notice to give.
        if item.messages and (item.task.number, item.messages) not in told:
            told.add((item.task.number, item.messages))
            sys.stderr.buffer.write(item.messages)
        if flags.count and item.task.shard == shards:
            name = os.fsencode(item.task.path) + b":" if len(flags.files) > 1 else b""
            out.write(b"%s%d\n" % (name, count))
            count = 0
    out.flush()
    return has_selected


def parse_flags(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", metavar="FILE", type=os.path.abspath)
    parser.add_argument("-e", "--regexp", action="append", required=True, metavar="PATTERN")
    parser.add_argument("-c", "--count", action="store_true", help="count the selected lines")
    for flag, meaning in PASSED_FLAGS.items():
        parser.add_argument(flag, dest="passed", action="append_const", const=flag, help=meaning)
    parser.add_argument("--shards", type=int, help="tasks a file (default: enough for all cores)")
    parser.add_argument("--zgrep", default="zgrep", help="slpgrep's zgrep on the executors")
    parser.add_argument("--master", help="the cluster's URL, unless spark-submit gives it")
    flags = parser.parse_intermixed_args(arguments)
    if flags.shards is not None and flags.shards < 1:
        parser.error("--shards must be at least 1")
    return flags


def main(arguments: Sequence[str]) -> int:
    flags = parse_flags(arguments)
    # The progress bar would be drawn among our messages.
    settings = SparkConf().setAppName("zgrep").set("spark.ui.showConsoleProgress", "false")
    if flags.master:
        settings.setMaster(flags.master)
    with SparkContext(conf=settings) as context:
        shards = flags.shards or -(-context.defaultParallelism // len(flags.files))
        mode = ["-c"] if flags.count else ["-H"] if len(flags.files) > 1 else []
        search = Search(
            zgrep=flags.zgrep,
            # Spark gives a task one core.
            flags=["--threads=1", *mode, *(flags.passed or [])],
            patterns=flags.regexp,
            shards=shards,
            locale={name: os.environ.get(name, "") for name in LOCALE_VARIABLES},
        )
        try:
            found = results(context, search, flags.files)
            return 0 if report(found, flags, shards, sys.stdout.buffer) else 1
        except Py4JJavaError as error:
            _, marker, cause = str(error).partition(f"RuntimeError: {FAILURE}")
            print(cause.splitlines()[0] if marker else error, file=sys.stderr)
            return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
