"""Runs zgrep on a Spark cluster, with a task for each shard of each file.

Every executor needs zgrep, and the files under the same paths as the driver.
"""

import argparse
import contextlib
import itertools
import operator
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

try:
    from pyspark import RDD, SparkConf, SparkContext, StorageLevel
except ImportError as missing:
    # Python's own status would be 1, which is "no match".
    print(f"spark_zgrep: {missing}", file=sys.stderr)
    sys.exit(2)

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
PASSED_VARIABLES = ("LC_ALL", "LC_CTYPE", "LC_COLLATE", "LANG", "TZ")
FAILURE = "zgrep failed: "
# Goes before a pattern while the flags are parsed. No argument can hold it.
SHIELD = "\0"

SLP_MAGIC = b"\x89SLP"
# The input is cut into about so many tasks, each with a number of stored bytes in this range.
USUAL_TASKS = 256
SMALLEST_TASK, LARGEST_TASK = 64 << 10, 32 << 20
# Output travels in chunks, and the driver fetches a page of them at a time.
# PySpark holds up to 1,000 chunks in memory while it shuffles them.
CHUNK = 256 << 10
PAGE = 16 << 20

UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 604800}
# The steps, origin and limits of zgrep's histograms.
ROUND_STEPS = "1s 5s 10s 30s 1m 5m 10m 30m 1h 3h 6h 12h 1d 1w 2w 4w 52w 520w 5200w 52000w"
SCREEN, MOST_ROWS = 50, 1_000_000
UTC = timezone.utc
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
FIRST_MONDAY = 4 * UNITS["d"]


class Refusal(Exception):
    """Ends the job with its message and status 2."""


@dataclass(frozen=True)
class Search:
    """What every task has in common."""

    command: Sequence[bytes]
    variables: dict[str, str]
    folder: Path | None
    """Where the tasks write their lines, unless the driver prints them."""


@dataclass(frozen=True)
class Task:
    """One shard of one file."""

    number: int
    operand: int
    path: bytes
    shard: int
    shards: int


@dataclass(frozen=True)
class Chunk:
    """Whole lines of a task's output, and how many bytes of it come before them."""

    task: int
    offset: int
    text: bytes


@dataclass(frozen=True)
class Ending:
    """Follows a task's output."""

    task: Task
    size: int
    has_selected: bool
    messages: bytes


def run_task(search: Search, task: Task) -> Iterator[Chunk | Ending]:
    """Raises if zgrep fails, so that Spark drops the output and tries again."""
    command = [*search.command, b"--shard=%d/%d" % (task.shard, task.shards), b"--", task.path]
    inherited = {name: value for name, value in os.environ.items() if name not in PASSED_VARIABLES}
    if not shutil.which(command[0]):
        raise RuntimeError(f"{FAILURE}spark_zgrep: an executor has no {os.fsdecode(command[0])}")
    # Another attempt at the task may be running, so each writes a file of its own.
    draft = search.folder and search.folder / f".part-{task.number:05}.{os.urandom(8).hex()}"
    size = 0
    with (
        tempfile.TemporaryFile() as errors,
        open(draft or os.devnull, "wb") as part,
        subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=part if draft else subprocess.PIPE,
            stderr=errors,
            env=inherited | search.variables,
        ) as process,
    ):
        while process.stdout and (text := process.stdout.read(CHUNK) + process.stdout.readline()):
            yield Chunk(task.number, size, text)
            size += len(text)
        status = process.wait()
        errors.seek(0)
        messages = errors.read()
    if status not in (0, 1):
        if draft:
            draft.unlink()
        cause = messages.decode(errors="backslashreplace").strip() or f"status {status}"
        raise RuntimeError(FAILURE + " ".join(cause.splitlines()))
    if draft:
        draft.replace(draft.with_name(f"part-{task.number:05}"))
    yield Ending(task, size, status == 0, messages)


def divisible_size(path: str) -> int:
    """0 unless it is an archive. A file that cannot be read is left for its task to report."""
    try:
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return os.path.getsize(path) if file.read(len(SLP_MAGIC)) == SLP_MAGIC else 0
    except OSError:
        pass
    return 0


def plan(paths: Sequence[str], shards: int | None) -> list[Task]:
    """The cluster's size is no guide: executors join after the job has begun."""
    sizes = [divisible_size(path) for path in paths]
    task_size = min(max(sum(sizes) // USUAL_TASKS, SMALLEST_TASK), LARGEST_TASK)
    tasks: list[Task] = []
    for operand, (path, size) in enumerate(zip(paths, sizes, strict=True)):
        count = shards or max(1, -(-size // task_size))
        for shard in range(1, count + 1):
            tasks.append(Task(len(tasks), operand, os.fsencode(path), shard, count))
    return tasks


def in_order(chunks: "RDD[Chunk]", endings: Sequence[Ending]) -> Iterator[Chunk]:
    """Brings them to the driver a page at a time, however much one task has printed."""
    starts = list(itertools.accumulate((ending.size for ending in endings), initial=0))
    placed = chunks.keyBy(lambda chunk: starts[chunk.task] + chunk.offset)
    pages = placed.partitionBy(starts[-1] // PAGE + 1, lambda at: at // PAGE)
    ordered = pages.mapPartitions(lambda page: sorted(page, key=operator.itemgetter(0)))
    return ordered.values().toLocalIterator(prefetchPartitions=True)


def rows_of(chunk: Chunk) -> Iterator[list[bytes]]:
    return (row.split(b"\t", 1) for row in chunk.text.split(b"\n")[:-1])


def print_counts(chunks: Sequence[Chunk], tasks: Sequence[Task], out: BinaryIO) -> None:
    counts: Counter[tuple[int, bytes]] = Counter()
    for chunk in chunks:
        counts[tasks[chunk.task].operand, tasks[chunk.task].path] += int(chunk.text)
    out.writelines(
        b"%s%d\n" % (path + b":" if tasks[-1].operand > 0 else b"", count)
        for (_, path), count in counts.items()
    )


def rank(row: tuple[bytes, int]) -> Any:
    return -row[1], row[0]


def print_tally(chunks: "RDD[Chunk]", size: int, most: int | None, out: BinaryIO) -> None:
    counts = chunks.flatMap(rows_of).map(lambda row: (row[1], int(row[0])))
    rows = (
        counts.reduceByKey(operator.add)
        .sortBy(rank, numPartitions=size // PAGE + 1)
        .toLocalIterator()
    )
    out.writelines(b"%d\t%s\n" % (count, text) for text, count in itertools.islice(rows, most))


def seconds_in(length: str) -> int:
    if not re.fullmatch(r"([0-9]+[smhdw])+", length):
        raise Refusal(f"{length!r} is no length of time such as 90s, 15m, 1h30m, 3d or 1w")
    return sum(int(count) * UNITS[unit] for count, unit in re.findall(r"(\d+)(\D)", length))


def print_histogram(chunks: Iterator[Chunk], given_step: str, out: BinaryIO) -> None:
    """Unless a step is given, each task has taken its own, which divides that of the whole."""
    counts: Counter[int] = Counter()
    longest = 0
    for chunk in chunks:
        rows = [(time_of(time), int(count)) for time, count in rows_of(chunk)]
        longest = max(longest, rows[1][0] - rows[0][0] if len(rows) > 1 else 0)
        counts.update(dict(rows))
    if not counts:
        return

    def starts(step: int) -> range:
        origin = 0 if step % UNITS["w"] else FIRST_MONDAY
        return range(min(counts) - (min(counts) - origin) % step, max(counts) + 1, step)

    round_steps = (step for step in map(seconds_in, ROUND_STEPS.split()) if step >= longest)
    fitting = (steps for steps in map(starts, round_steps) if len(steps) <= SCREEN)
    steps = starts(seconds_in(given_step)) if given_step else next(fitting)
    if len(steps) > MOST_ROWS:
        raise Refusal("the histogram would have over 1,000,000 rows; take a longer step")
    sums = [0] * len(steps)
    for time, count in counts.items():
        sums[(time - steps.start) // steps.step] += count
    for start, count in zip(steps, sums, strict=True):
        clock = (EPOCH + timedelta(seconds=start)).replace(tzinfo=None)
        out.write(f"{clock.isoformat()}\t{count}\n".encode())


def time_of(clock: bytes) -> int:
    return int(datetime.fromisoformat(clock.decode()).replace(tzinfo=UTC).timestamp())


def say(message: bytes) -> None:
    """spark-submit joins our standard error to our output, but keeps its own apart."""
    if "PYSPARK_GATEWAY_PORT" in os.environ:
        # The message may be that Java has died.
        with contextlib.suppress(Exception):
            SparkContext._ensure_initialized()
            if SparkContext._jvm:
                SparkContext._jvm.System.err.write(message, 0, len(message))
                return
    sys.stderr.buffer.write(message)
    sys.stderr.flush()


def notices(endings: Sequence[Ending]) -> Iterator[bytes]:
    """Several shards of a file may give the same notice, each with its own count of lines."""
    totals: Counter[tuple[int, bytes, bytes]] = Counter()
    for ending in endings:
        for line in ending.messages.splitlines(keepends=True):
            counted = re.fullmatch(rb"(.*: warning: )(\d+)( selected before .*\n)", line)
            before, count, after = counted.groups() if counted else (line, b"0", b"")
            totals[ending.task.operand, before, after] += int(count)
    for (_, before, after), total in totals.items():
        yield b"%s%d%s" % (before, total, after) if after else before


def search_all(context: SparkContext, search: Search, flags: argparse.Namespace) -> bool:
    """Prints as one zgrep would, and tells whether any line was selected."""
    tasks, out = plan(flags.files, flags.shards), sys.stdout.buffer
    outputs = context.parallelize(tasks, len(tasks)).flatMap(lambda task: run_task(search, task))
    outputs.persist(StorageLevel.DISK_ONLY)
    endings = outputs.flatMap(lambda item: [item] if isinstance(item, Ending) else []).collect()
    chunks = outputs.flatMap(lambda item: [item] if isinstance(item, Chunk) else [])
    if search.folder:
        (search.folder / "_SUCCESS").touch()
    elif flags.count:
        print_counts(chunks.collect(), tasks, out)
    elif flags.tally is not None:
        most = int(flags.tally) if flags.tally else None
        print_tally(chunks, sum(ending.size for ending in endings), most, out)
    elif flags.histogram is not None:
        print_histogram(in_order(chunks, endings), flags.histogram, out)
    else:
        out.writelines(chunk.text for chunk in in_order(chunks, endings))
    out.flush()
    for notice in notices(endings):
        say(notice)
    return any(ending.has_selected for ending in endings)


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal(f"{message}\n{self.format_usage().strip()}")


def respell(arguments: Sequence[str]) -> Iterator[str]:
    """Makes argparse read them as zgrep would."""
    # The first two never take the next argument. And `--s` meant `--shards` before there was
    # `--since`.
    spellings = {"--tally": "--tally=", "--histogram": "--histogram=", "--s": "--shards"}
    spellings |= {"--h": "--help"}
    takes_text = re.compile(r"(?s)(-[EFPivwxaonbc]*e)(.+)?|(--(?:regexp|and|not))(?:=(.*))?")
    rest = iter(arguments)
    for argument in rest:
        if argument == "--":
            yield from map(os.path.abspath, rest)
        elif match := takes_text.fullmatch(argument):
            flag, text = match.group(1, 2) if match[1] else match.group(3, 4)
            yield flag
            # argparse would drop `--` or a leading `=`, and take `-x` for a flag.
            yield from (
                SHIELD + it for it in (itertools.islice(rest, 1) if text is None else [text])
            )
        else:
            yield re.sub("^--s=", "--shards=", spellings.get(argument, argument))


def parse_flags(arguments: Sequence[str]) -> argparse.Namespace:
    parser = Parser(description=__doc__, epilog="--tally=N and --histogram=STEP need the '='.")
    parser.add_argument("files", nargs="+", metavar="FILE", type=os.path.abspath)
    parser.add_argument("-e", "--regexp", action="append", required=True, metavar="PATTERN")
    for flag, meaning in PASSED_FLAGS.items():
        parser.add_argument(flag, dest="passed", action="append_const", const=flag, help=meaning)
    for flag in ("--and", "--not"):
        parser.add_argument(flag, action="append", metavar="PATTERN", help="as in zgrep")
    for flag in ("--since", "--until", "--time-format"):
        parser.add_argument(flag, help="as in zgrep")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("-c", "--count", action="store_true", help="count the selected lines")
    output.add_argument("--tally", metavar="N", help="each distinct line or match, with its count")
    output.add_argument("--histogram", metavar="STEP", help="the lines in each step of time")
    output.add_argument("--output", metavar="DIR", help="have the executors write the lines there")
    parser.add_argument("--shards", type=int, help="tasks a file (default: by its size)")
    parser.add_argument("--zgrep", default="zgrep", help="slpgrep's zgrep on the executors")
    parser.add_argument("--master", help="the cluster's URL, unless spark-submit gives it")
    flags = parser.parse_intermixed_args(list(respell(arguments)))
    if flags.shards is not None and flags.shards < 1:
        parser.error("--shards must be at least 1")
    if flags.tally and not flags.tally.isdecimal():
        parser.error("--tally takes a number of rows")
    if flags.histogram:
        seconds_in(flags.histogram)
    return flags


def fixed_time(time: str) -> str:
    """An age must count back from the same moment in every task."""
    if re.match(r"\d+[-/]", time):
        return time
    return (datetime.now(UTC) - timedelta(seconds=seconds_in(time))).isoformat()


def command_of(flags: argparse.Namespace) -> list[bytes]:
    # Spark gives a task one core.
    command = [flags.zgrep, "--threads=1", *(flags.passed or [])]
    if flags.count:
        command.append("-c")
    elif flags.tally is not None:
        command.append("--tally")
    elif flags.histogram is not None:
        command.append(f"--histogram={flags.histogram}".rstrip("="))
    elif len(flags.files) > 1:
        command.append("-H")
    values = vars(flags)
    for name in ("regexp", "and", "not"):
        command += [f"--{name}={it.removeprefix(SHIELD)}" for it in values[name] or []]
    for name in ("since", "until"):
        command += [] if values[name] is None else [f"--{name}={fixed_time(values[name])}"]
    command += [] if flags.time_format is None else [f"--time-format={flags.time_format}"]
    return [os.fsencode(argument) for argument in command]


def users_variables() -> dict[str, str]:
    """As the job was started with them: in the C locale, Python sets LC_CTYPE to UTF-8."""
    try:
        entries = os.fsdecode(Path("/proc/self/environ").read_bytes()).split("\0")
        variables = dict(entry.partition("=")[::2] for entry in entries)
    except OSError:
        variables = dict(os.environ)
        if sys.flags.utf8_mode and "PYTHONUTF8" not in variables:
            variables["LC_CTYPE"] = "C"
    return {name: value for name, value in variables.items() if name in PASSED_VARIABLES}


def run(arguments: Sequence[str]) -> bool:
    flags = parse_flags(arguments)
    folder = None if flags.output is None else Path(flags.output).absolute()
    search = Search(command_of(flags), users_variables(), folder)
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise Refusal(f"{str(folder)!r} is not empty")
    # The progress bar would be drawn among our messages.
    settings = SparkConf().setAppName("zgrep").set("spark.ui.showConsoleProgress", "false")
    if flags.master:
        settings.setMaster(flags.master)
    try:
        context = SparkContext(conf=settings)
    except Exception as error:
        cause = str(error).split("\n\tat ")[0]
        raise Refusal(f"Spark did not start on {flags.master or 'its master'}: {cause}") from error
    with context:
        return search_all(context, search, flags)


def main(arguments: Sequence[str]) -> int:
    try:
        return 0 if run(arguments) else 1
    except BrokenPipeError:
        # As under `| head`. Python would try again to flush the output as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except Exception as error:  # noqa: BLE001 - Python's own status would be 1, which is "no match".
        _, marker, cause = str(error).partition(f"RuntimeError: {FAILURE}")
        lines = str(error).split("\n\tat ")[0]
        message = cause.splitlines()[0] if marker else f"spark_zgrep: {lines}"
        say(message.encode(errors="backslashreplace") + b"\n")
        return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
