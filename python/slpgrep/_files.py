"""Reading compressed files, and writing `.slp` archives."""

from __future__ import annotations

import builtins
import errno
import io
import itertools
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Literal, overload

from . import _native
from ._sources import PIECE, AnyPath, Readable, Writable, is_path, native_source, piece_reader

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

Level = Literal["fast", "default", "best"]
Data = bytes | bytearray | memoryview


class _Decompressor(io.RawIOBase):
    """To seek backwards, it starts again."""

    def __init__(self, file: Any, threads: int) -> None:
        self._file, self._threads = file, threads
        self._start = file.tell() if getattr(file, "seekable", bool)() else None
        self._rewind()

    def _rewind(self) -> None:
        job = _native.decompress(native_source(self._file), self._threads)
        self._pieces: Iterator[bytes] = itertools.chain.from_iterable(job)
        self._piece, self._position = memoryview(b""), 0
        self._failure: Exception | None = None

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
                raise
        taken, self._piece = self._piece[:most], self._piece[most:]
        self._position += len(taken)
        return taken

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return os.path.isfile(self._file) if is_path(self._file) else self._start is not None

    def readinto(self, buffer: WriteableBuffer) -> int:
        view = memoryview(buffer).cast("B")
        taken = self._take(len(view))
        view[: len(taken)] = taken
        return len(taken)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._take(PIECE), b""))

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        while whence == io.SEEK_END and self._take(PIECE):
            pass
        goal = offset if whence == io.SEEK_SET else self._position + offset
        if goal < self._position:
            if self._start is not None:
                self._file.seek(self._start)
            self._rewind()
        while self._position < goal and self._take(goal - self._position):
            pass
        return self._position

    def close(self) -> None:
        self._pieces = iter(())
        super().close()


class _Compressor(io.RawIOBase):
    """Closing it ends the archive, unless a write has failed."""

    def __init__(self, writer: _native.Writer, file: Writable, owned: ExitStack) -> None:
        self._writer, self._file, self._owned = writer, file, owned
        self._position, self._process, self._has_failed = 0, os.getpid(), False

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def write(self, data: ReadableBuffer) -> int:
        text = bytes(memoryview(data).cast("B")[:PIECE])
        self._writer.write(text)
        self._pass_on(is_last=False)
        self._position += len(text)
        return len(text)

    def _pass_on(self, is_last: bool) -> None:
        if self._has_failed:
            raise OSError("the archive is incomplete after an earlier error")
        self._has_failed = True
        _write_all(self._file, self._writer.take(is_last))
        self._has_failed = False

    def close(self) -> None:
        if not self.closed:
            with self._owned:
                super().close()
                # After a fork, the archive is the parent's to end.
                if self._process == os.getpid():
                    self._pass_on(is_last=True)


def _write_all(file: Writable, data: bytes) -> None:
    while data:
        written = file.write(data)
        data = data[written:] if isinstance(written, int) and written > 0 else b""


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
    binary: io.BufferedReader | io.BufferedWriter
    if action == "r":
        if is_path(file):
            file = os.path.abspath(file)
            # Raises now what the first read would. To open a pipe twice would lose its writer.
            if not stat.S_ISFIFO(os.stat(file).st_mode):
                builtins.open(file, "rb").close()
        binary = io.BufferedReader(_Decompressor(file, threads), 128 << 10)
    else:
        writer, owned = _native.Writer(level, threads), ExitStack()
        if is_path(file):
            file = owned.enter_context(builtins.open(file, action + "b", buffering=0))  # noqa: SIM115
        elif not hasattr(file, "write"):
            raise TypeError(f"expected a path or a file object, not {type(file).__name__}")
        binary = io.BufferedWriter(_Compressor(writer, file, owned), PIECE)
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
    if destination is None:
        archive = io.BytesIO()
        compress(io.BytesIO(source), archive, level=level, threads=threads)
        return archive.getvalue()
    with ExitStack() as files:
        read = piece_reader(
            files.enter_context(builtins.open(source, "rb")) if is_path(source) else source
        )
        if not is_path(destination):
            _copy(read, _native.Writer(level, threads), destination)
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
            _copy(read, _native.Writer(level, threads), file)
        os.rename(draft, path)
    return None


def _copy(read: Callable[[], bytes], writer: _native.Writer, file: Writable) -> None:
    for piece in iter(read, b""):
        writer.write(piece)
        _write_all(file, writer.take(False))
    _write_all(file, writer.take(True))
