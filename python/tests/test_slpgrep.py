"""The installed package, against Python's own `re` and `gzip`."""

import doctest
import gzip
import io
import multiprocessing
import os
import pickle
import re
import signal
import tarfile
import threading
import time
from contextlib import closing, contextmanager
from datetime import date, datetime, timedelta
from functools import partial
from itertools import islice
from pathlib import Path

import pytest

import slpgrep

LINES = [
    f"2026-03-0{1 + n // 1000} 10:00:{n % 60:02} {['é GET', 'PUT'][n % 2]} took {n * n % 977}"
    for n in range(5000)
]
TEXT = "".join(line + "\n" for line in LINES).encode()


@pytest.fixture(autouse=True)
def ctrl_c():
    """A shell starts a background job with SIGINT ignored, and Python then leaves it so."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def archive(tmp_path):
    path = tmp_path / "log.slp"
    path.write_bytes(slpgrep.compress(TEXT))
    return path


class Endless(io.RawIOBase):
    given = 0

    def read(self, size):
        self.given += 1
        return b"hello\n" * 1000


def test_the_readme_is_true(tmp_path, monkeypatch):
    readme = Path(__file__).parents[1] / "README.md"
    monkeypatch.chdir(tmp_path)
    results = doctest.testfile(str(readme), module_relative=False, encoding="utf-8")
    assert results.attempted > 5 and not results.failed


def test_every_kind_of_source_gives_the_same_count(archive):
    with archive.open("rb") as file, archive.open("rb", buffering=0) as raw:
        sources = [archive, str(archive), bytes(archive), file, raw, slpgrep.open(archive)]
        sources += [io.BytesIO(gzip.compress(TEXT)), io.StringIO(TEXT.decode())]
        assert [slpgrep.count("GET", source) for source in sources] == [2500] * len(sources)
        assert not file.closed


@pytest.mark.parametrize("convert", [str, str.encode])
def test_lines_and_spans_are_of_the_patterns_type(archive, convert):
    pattern, expected, offset = convert("G.T|7+$"), [], 0
    for number, line in enumerate(LINES, 1):
        if spans := [match.span() for match in re.finditer(pattern, convert(line))]:
            expected.append(slpgrep.Line(number, offset, convert(line), spans))
        offset += len(line.encode()) + 1
    assert list(slpgrep.search(pattern, archive, threads=3)) == expected
    [line] = slpgrep.search("b", io.BytesIO(b"\xffb"))
    assert (line.text, line.spans) == ("\udcffb", [(1, 2)])


def test_options(archive):
    def count(pattern, **options):
        return slpgrep.count(pattern, archive, **options)

    assert count("get", ignore_case=True, invert=True) == 2500
    assert count("too", whole_word=True) == count("PUT", whole_line=True) == 0
    assert count(".", syntax="fixed") == count("a|P", syntax="basic") == 0
    assert count(r"PUT \w+ \d", syntax="perl") == 2500
    wanted = [line for line in LINES if re.search("PUT.*9", line) and ":1" not in line]
    assert count("PUT", and_=["took", b"k.*9"], not_=":1") == len(wanted)
    assert count("", since=date(2026, 3, 2), until=datetime.fromisoformat("2026-03-04")) == 2000
    assert count("", since=timedelta(days=36500), time_format="%F %T") == 5000


def test_errors_are_ordinary_exceptions(archive, tmp_path):
    with pytest.raises(slpgrep.PatternError, match="Unmatched") as caught:
        slpgrep.search("ab(", archive)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.pattern, error.pos) == (b"ab(", 2)
    for call in (slpgrep.open, lambda path: slpgrep.count("a", path)):
        with pytest.raises(FileNotFoundError) as caught:
            call(tmp_path / "missing")
        assert caught.value.filename == str(tmp_path / "missing")
    for options in ({"since": "soon"}, {"syntax": "glob"}, {"threads": -1}):
        with pytest.raises(ValueError):
            slpgrep.count("a", archive, **options)
    for arguments, options in ((("a", 5), {}), ((5, archive), {}), (("a", archive), {"i": True})):
        with pytest.raises(TypeError):
            slpgrep.count(*arguments, **options)

    class Breaking(Endless):
        def read(self, size):
            return super().read(size) if self.given < 50 else {}["key"]

    with pytest.raises(KeyError):
        slpgrep.count("a", Breaking())


def test_damage_never_passes_for_the_end(archive):
    archive.write_bytes(archive.read_bytes()[:-40])
    with pytest.raises(slpgrep.DamagedError, match="log.slp"):
        slpgrep.count("GET", archive)
    with pytest.raises(slpgrep.DamagedError):
        list(slpgrep.search("GET", archive))
    with slpgrep.open(archive) as file:
        for _ in range(2):
            with pytest.raises(slpgrep.DamagedError):
                file.read()


def test_open_reads_and_seeks_as_gzip_does(archive):
    def tour(file):
        steps = [file.readline(), file.read(9), file.tell(), file.seek(150_000), file.peek(1)[:1]]
        return [*steps, file.seek(7), file.read(5), file.seek(-9, io.SEEK_END), file.read()]

    expected = tour(gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(TEXT))))
    for source in (archive, io.BytesIO(archive.read_bytes())):
        with slpgrep.open(source) as file:
            assert tour(file) == expected
    with slpgrep.open(archive, "rt", encoding="utf-8") as file:
        assert [line[:-1] for line in file] == LINES


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_open_writes_the_text_that_gzip_does(tmp_path, encoding):
    def tour(module):
        with module.open(tmp_path / "new", "wt", encoding=encoding, newline="\r\n") as file:
            steps = [file.write("é\n"), file.tell(), file.name, file.buffer.seek(40)]
        return [*steps, module.open(tmp_path / "new").read()]

    assert tour(slpgrep) == tour(gzip)


def test_an_open_file_is_not_mistaken_for_what_takes_its_name(archive):
    with slpgrep.open(archive) as file:
        archive.unlink()
        archive.write_bytes(b"other")
        assert file.read() == TEXT
        with pytest.raises(OSError, match="another file"):
            file.seek(0)


def test_open_reads_and_skips_in_a_stream(archive):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as tar:
        tar.add(archive)
    with tarfile.open(fileobj=io.BytesIO(packed.getvalue()), mode="r|") as tar:
        file = slpgrep.open(tar.extractfile(tar.next()))
        assert (file.seek(150_000), file.read()) == (150_000, TEXT[150_000:])


def test_odd_file_objects_lose_nothing():
    class Affirming(io.BytesIO):
        def write(self, data):
            return bool(super().write(data))

    class Stingy(io.RawIOBase):
        room, taken = 1 << 30, b""

        def write(self, data):
            self.taken += (part := data[: min(100, self.room)])
            return len(part) or None

    class Stopping:
        def read(self, size):
            raise StopIteration

    slpgrep.compress(io.BytesIO(TEXT), affirming := Affirming())
    slpgrep.compress(io.BytesIO(TEXT), stingy := Stingy())
    assert affirming.getvalue() == stingy.taken == slpgrep.compress(TEXT)
    stingy.room = 0
    with pytest.raises(BlockingIOError), slpgrep.open(stingy, "w") as file:
        file.write(b"a")
    with pytest.raises(RuntimeError, match="StopIteration"):
        slpgrep.open(Stopping()).read()
    with open((ends := os.pipe())[0], "rb") as pipe, open(ends[1], "wb"):
        os.set_blocking(ends[0], False)
        with pytest.raises(BlockingIOError):
            slpgrep.count("a", pipe)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_pipes_lines_come_while_it_is_open(pack):
    with open((ends := os.pipe())[0], "rb") as pipe, open(ends[1], "wb", buffering=0) as writer:
        lines = slpgrep.search("ell", pipe)
        for text in ("hello", "well"):
            writer.write(pack(f"{text}\n".encode()))
            assert next(lines).text == text
        writer.close()
        assert list(lines) == []


def test_open_writes_and_appends(tmp_path):
    path, memory = tmp_path / "new.slp", io.BytesIO()
    for target, mode in ((path, "x"), (path, "ab"), (memory, "w")):
        with slpgrep.open(target, mode, level="fast") as file:
            assert file.write(TEXT * 9) == file.tell() == 9 * len(TEXT)
    assert slpgrep.open(path).read() == TEXT * 18
    assert memory.getvalue() == slpgrep.compress(TEXT * 9, level="fast", threads=1)
    with pytest.raises(FileExistsError):
        slpgrep.open(path, "x")
    for mode, options in (("w", {"level": 9}), ("wt", {"encoding": "none"}), ("w+", {})):
        with pytest.raises((ValueError, TypeError, LookupError)):
            slpgrep.open(path, mode, **options)
    with pytest.raises(ValueError, match="threads"):
        slpgrep.open(path, "w", threads=-1)
    assert slpgrep.count("", path) == 18 * len(LINES)
    path.write_bytes(b"plain\n")
    with pytest.raises(ValueError, match="append"):
        slpgrep.open(path, "a")
    assert path.read_bytes() == b"plain\n"


def test_compress_loses_and_exposes_nothing(tmp_path):
    source, path = tmp_path / "log", tmp_path / "log.slp"
    source.write_bytes(TEXT)
    source.chmod(0o600)
    slpgrep.compress(source, path)
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (slpgrep.compress(TEXT), 0o600)
    with pytest.raises(FileExistsError):
        slpgrep.compress(source, source)
    with pytest.raises(io.UnsupportedOperation), source.open("ab") as unreadable:
        slpgrep.compress(unreadable, tmp_path / "other")
    assert sorted(tmp_path.iterdir()) == [source, path]


def test_search_is_lazy():
    source = Endless()
    lines = slpgrep.search("ell", source)
    assert source.given == 0
    assert next(lines).text == "hello"
    lines.close()
    assert 0 < source.given < 5000


def test_other_threads_run_and_ctrl_c_interrupts_a_search_that_waits(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")

    def interrupt():
        with pipe.open("wb"):
            os.kill(os.getpid(), signal.SIGINT)
            is_over.wait(60)

    is_over, thread = threading.Event(), threading.Thread(target=interrupt)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        slpgrep.count("a", pipe)
    assert thread.is_alive()
    is_over.set()
    thread.join()


@contextmanager
def no_thread_left():
    if not os.path.exists("/proc/self/task"):
        pytest.skip("needs /proc")
    before = set(os.listdir("/proc/self/task"))
    yield
    deadline = time.monotonic() + 60
    while left := set(os.listdir("/proc/self/task")) - before:
        assert time.monotonic() < deadline, f"{len(left)} threads are left"
        time.sleep(0.01)


# In the pause, the threads run ahead until they wait for bytes, or for room for their results.
@pytest.mark.parametrize("pause", [0, 0.1])
@pytest.mark.parametrize("lines_taken", [0, 1])
@pytest.mark.parametrize("start", [partial(slpgrep.search, ""), slpgrep.open])
def test_reading_that_is_given_up_leaves_no_thread(archive, start, lines_taken, pause):
    for source in (archive, Endless(), io.BytesIO(gzip.compress(TEXT))):
        with no_thread_left(), closing(start(source)) as lines:
            assert len(list(islice(lines, lines_taken))) == lines_taken
            time.sleep(pause)


def test_work_that_fails_leaves_no_thread(archive):
    with no_thread_left(), pytest.raises(io.UnsupportedOperation), archive.open("ab") as unreadable:
        slpgrep.compress(unreadable, io.BytesIO())
    # As at a prompt, the traceback is kept.
    with no_thread_left(), pytest.raises(KeyboardInterrupt) as _caught:
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        slpgrep.count("no such text", "/dev/urandom")


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_works_and_spoils_nothing(archive, tmp_path):
    lines, file = slpgrep.search("", archive), slpgrep.open(tmp_path / "new.slp", "w")
    next(lines)
    file.write(TEXT)
    file.flush()

    def child():
        assert slpgrep.count("GET", io.BytesIO(slpgrep.compress(TEXT))) == 2500
        with pytest.raises(RuntimeError, match="fork"):
            list(lines)
        file.close()

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join(60)
    file.close()
    assert (process.exitcode, len(list(lines))) == (0, len(LINES) - 1)
    assert slpgrep.open(tmp_path / "new.slp").read() == TEXT
