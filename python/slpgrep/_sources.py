"""Paths and file objects, as the native part takes them."""

import io
import os
import select
from collections.abc import Callable
from typing import Protocol, TypeGuard

PIECE = 1 << 20
PATIENCE_MS = 50

AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


def is_path(value: object) -> TypeGuard[AnyPath]:
    return isinstance(value, (str, bytes, os.PathLike))


def to_bytes(text: str | bytes) -> bytes:
    return text.encode("utf-8", "surrogateescape") if isinstance(text, str) else text


def check_threads(threads: int) -> None:
    if threads < 0:
        raise ValueError("threads must not be negative")


def _watch_pipe(file: object) -> "select.poll | None":
    """Only for the plain kinds of file: a wrapper may hold bytes while its pipe is silent."""
    raw = file.raw if type(file) is io.BufferedReader else file
    if type(raw) is not io.FileIO or not raw.readable() or raw.seekable():
        return None
    # A buffered file would give no bytes, as it does at its end.
    if not os.get_blocking(raw.fileno()):
        raise BlockingIOError("the file object must be in blocking mode")
    pipe = select.poll()
    pipe.register(raw, select.POLLIN)
    return pipe


def piece_reader(file: object) -> Callable[[], bytes | None]:
    """A function that gives the file's next bytes, and waits for no more than it must.

    While a pipe is silent it gives `None`, so that the lines that have come are not held up.
    """
    has_read1 = getattr(type(file), "read1", io.BufferedIOBase.read1) is not io.BufferedIOBase.read1
    read = getattr(file, "read1" if has_read1 else "read", None)
    if read is None:
        raise TypeError(f"expected a path or a file object, not {type(file).__name__}")
    pipe, is_buffer_empty = _watch_pipe(file), False

    def next_piece() -> bytes | None:
        nonlocal is_buffer_empty
        if pipe and is_buffer_empty and not pipe.poll(PATIENCE_MS):
            return None
        try:
            piece = read(PIECE)
        except StopIteration as error:
            # Our own loops would take it for the end of the text.
            raise RuntimeError("the file object raised StopIteration") from error
        if piece is None:
            raise BlockingIOError("the file object must be in blocking mode")
        is_buffer_empty = len(piece) < PIECE
        return bytes(to_bytes(piece))

    return next_piece


def native_source(source: object) -> str | Callable[[], bytes | None]:
    if not is_path(source):
        return piece_reader(source)
    path = os.fsdecode(source)
    if "\0" in path:
        raise ValueError("a path has no NUL; to give the data itself, wrap it in io.BytesIO")
    return path
