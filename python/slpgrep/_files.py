"""Reading compressed files, and writing `.slp` archives."""

from __future__ import annotations

import builtins
import errno
import io
import itertools
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args, overload

from . import _native
from ._sources import PIECE, AnyPath, Readable, Writable, check_threads, is_path, piece_reader

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

Level = Literal["fast", "default", "best"]
Data = bytes | bytearray | memoryview

_SLP_MAGIC = b"\x89SLP"


class _Layer(io.RawIOBase):
    """Text on top of a file's bytes. It closes the file only if it has opened it."""

    def __init__(self, file: Any, mode: str) -> None:
        self._owned, self._position = ExitStack(), 0
        if is_path(file):
            file = self._owned.enter_context(builtins.open(os.fspath(file), mode, buffering=0))  # noqa: SIM115
        self._file, self.name = file, getattr(file, "name", "")

    def seekable(self) -> bool:
        """As for gzip, it can always seek forwards. Without this, UTF-16 would get no mark."""
        return True

    def tell(self) -> int:
        return self._position


class _Decompressor(_Layer):
    """To seek backwards, it starts again."""

    def __init__(self, file: Any, threads: int) -> None:
        super().__init__(file, "rb")
        self._threads, self._start = threads, None
        # Some formats are known only by their names, so the native part opens a file again.
        is_named = is_path(file) and os.path.isfile(file)
        self._path = str(Path(os.fsdecode(file)).absolute()) if is_named else None
        with suppress(AttributeError, OSError):
            self._start = self._file.tell()
        self._begin()

    def _begin(self) -> None:
        job = _native.decompress(self._path or piece_reader(self._file), self._threads)
        failure: Exception | None = None
        first: list[bytes] = []
        try:
            # Once the file is open, it may be renamed or removed.
            first = next(job) if self._path else []
        except (OSError, ValueError) as error:
            failure = error
        batches = itertools.chain([first], job)
        self._pieces: Iterator[bytes] = filter(None, itertools.chain.from_iterable(batches))
        self._piece, self._position, self._failure = memoryview(b""), 0, failure

    def _rewind(self) -> None:
        if self._start is None or not hasattr(self._file, "seek"):
            raise io.UnsupportedOperation("the file cannot seek backwards")
        if self._path and not os.path.samestat(os.stat(self._path), os.stat(self._file.fileno())):
            raise OSError(f"{self._path!r} is now another file, so it cannot seek backwards")
        self._file.seek(self._start)
        self._begin()

    def _take(self, most: int) -> memoryview:
        # After an error there are no more pieces, which must not pass for the end of the text.
        if self._failure:
            raise self._failure
        if not self._piece:
            try:
                self._piece = memoryview(next(self._pieces, b""))
            except BaseException as error:
                interrupted = OSError("an earlier read was interrupted")
                self._failure = error if isinstance(error, Exception) else interrupted
                self._pieces = iter(())
                raise
        taken, self._piece = self._piece[:most], self._piece[most:]
        self._position += len(taken)
        return taken

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer) -> int:
        view = memoryview(buffer).cast("B")
        taken = self._take(len(view))
        view[: len(taken)] = taken
        return len(taken)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._take(PIECE), b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        while whence == io.SEEK_END and self._take(PIECE):
            pass
        goal = offset if whence == io.SEEK_SET else self._position + offset
        if goal < self._position:
            self._rewind()
        while self._position < goal and self._take(goal - self._position):
            pass
        return self._position

    def close(self) -> None:
        self._pieces, self._piece = iter(()), memoryview(b"")
        with self._owned:
            super().close()


class _Compressor(_Layer):
    """Closing it ends the archive, unless a write has failed."""

    def __init__(self, file: Any, mode: str, level: Level, threads: int) -> None:
        self._text: bytes | None = None
        self._process, self._has_failed = os.getpid(), False
        super().__init__(file, mode)
        self._batches: Iterator[list[bytes]] = _native.compress(self._give_text, level, threads)

    def _give_text(self) -> bytes | None:
        text, self._text = self._text, None
        return text

    def writable(self) -> bool:
        return True

    def write(self, data: ReadableBuffer) -> int:
        self._pass_on()
        text = bytes(memoryview(data).cast("B")[:PIECE])
        size = len(text)
        # No call may follow: after Ctrl-C there, the buffer above would write this text again.
        self._text = text or None
        self._position += size
        return size

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        goal = offset if whence == io.SEEK_SET else self._position + offset
        if goal < self._position:
            raise io.UnsupportedOperation("an archive that is being written cannot seek backwards")
        while self._position < goal:
            self.write(bytes(min(goal - self._position, PIECE)))
        return goal

    def _pass_on(self) -> None:
        """Writes what the compressor makes, until it wants more text or has ended."""
        if self._has_failed:
            raise OSError("the archive is incomplete after an earlier error")
        try:
            for batch in self._batches:
                if not batch:
                    break
                self._has_failed = True
                _write_all(self._file, b"".join(batch))
                self._has_failed = False
        except Exception:
            self._has_failed = True
            raise

    def close(self) -> None:
        if self.closed:
            return
        try:
            # After a fork, the archive is the parent's to end.
            if self._process == os.getpid() and hasattr(self, "_batches"):
                self._pass_on()
                self._text = b""
                self._pass_on()
        finally:
            self._batches = iter(())
            with self._owned:
                super().close()


def _write_all(file: Writable, data: bytes) -> None:
    while data:
        written = file.write(data)
        if not written and isinstance(file, io.RawIOBase):
            raise BlockingIOError("the file object must be in blocking mode")
        data = data[written:] if type(written) is int and written > 0 else b""


def _check_level(level: Level) -> None:
    if level not in get_args(Level):
        raise ValueError("level must be 'fast', 'default' or 'best'")


def _check_appendable(path: AnyPath) -> None:
    """An archive after plain text, or after most other formats, could not be read back."""
    if os.path.isfile(path) and os.access(path, os.R_OK):
        with builtins.open(path, "rb") as file:
            if file.read(len(_SLP_MAGIC)) not in (b"", _SLP_MAGIC):
                raise ValueError(f"cannot append to {os.fspath(path)!r}: it is no .slp archive")


@overload
def open(
    file: AnyPath | Readable, mode: Literal["r", "rb"] = "rb", *, threads: int = 0
) -> io.BufferedReader: ...
@overload
def open(
    file: AnyPath | Writable,
    mode: Literal["w", "wb", "x", "xb", "a", "ab"],
    *,
    level: Level = "default",
    threads: int = 0,
) -> io.BufferedWriter: ...
@overload
def open(
    file: AnyPath | Readable | Writable,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    level: Level = "default",
    threads: int = 0,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.TextIOWrapper: ...
def open(
    file: Any,
    mode: str = "rb",
    *,
    level: Level = "default",
    threads: int = 0,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.IOBase:
    """Reads a file in any format that zgrep does, or writes an `.slp` archive, like `gzip.open`.

    A file object that is given is left open.
    """
    action, kind = mode[:1], mode[1:]
    if action not in ("r", "w", "x", "a") or kind not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if kind != "t" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need text mode")
    if kind == "t":
        # Mistakes in these are found before the file is touched.
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    check_threads(threads)
    binary: io.BufferedReader | io.BufferedWriter
    if action == "r":
        binary = io.BufferedReader(_Decompressor(file, threads), 128 << 10)
    else:
        _check_level(level)
        if not is_path(file) and not hasattr(file, "write"):
            raise TypeError(f"expected a path or a file object, not {type(file).__name__}")
        if is_path(file) and action == "a":
            _check_appendable(file)
        binary = io.BufferedWriter(_Compressor(file, action + "b", level, threads), PIECE)
    return io.TextIOWrapper(binary, encoding, errors, newline) if kind == "t" else binary


@overload
def compress(source: Data, *, level: Level = "default", threads: int = 0) -> bytes: ...
@overload
def compress(
    source: AnyPath | Readable,
    destination: AnyPath | Writable,
    *,
    level: Level = "default",
    threads: int = 0,
) -> None: ...
def compress(
    source: Any, destination: Any = None, *, level: Level = "default", threads: int = 0
) -> bytes | None:
    """Returns the `.slp` archive of some bytes, or writes that of one file's bytes to another.

    A path that is written to must not exist, and appears only when the archive is whole.
    """
    check_threads(threads)
    if destination is None:
        archive = io.BytesIO()
        compress(io.BytesIO(source), archive, level=level, threads=threads)
        return archive.getvalue()
    with ExitStack() as files:
        read = piece_reader(
            files.enter_context(builtins.open(source, "rb")) if is_path(source) else source
        )

        def write_to(file: Writable) -> None:
            for batch in _native.compress(read, level, threads):
                _write_all(file, b"".join(batch))

        if not is_path(destination):
            write_to(destination)
            return None
        path = os.fsdecode(destination)
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)
        folder = files.enter_context(
            tempfile.TemporaryDirectory(prefix=".slp-", dir=os.path.dirname(path) or ".")
        )
        draft = os.path.join(folder, "archive")
        # The archive is no more readable than its source.
        mode = os.stat(source).st_mode & 0o666 if is_path(source) else 0o666
        with builtins.open(os.open(draft, os.O_WRONLY | os.O_CREAT, mode), "wb") as file:
            write_to(file)
        os.rename(draft, path)
    return None
