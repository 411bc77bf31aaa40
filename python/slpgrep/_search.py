"""Counting and listing the lines that a pattern selects."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from typing import TYPE_CHECKING, AnyStr, Generic, Literal, TypedDict

from . import _native
from ._sources import AnyPath, Readable, check_threads, native_source, to_bytes

if TYPE_CHECKING:
    from typing_extensions import Unpack

Patterns = str | bytes | Sequence[str | bytes]
Time = str | date | timedelta


class Options(TypedDict, total=False):
    """The keyword arguments of `count` and `search`."""

    syntax: Literal["basic", "extended", "fixed", "perl"]
    ignore_case: bool
    whole_word: bool
    whole_line: bool
    invert: bool
    and_: Patterns
    not_: Patterns
    since: Time | None
    until: Time | None
    time_format: str | None
    threads: int


@dataclass(frozen=True, slots=True)
class Line(Generic[AnyStr]):
    """A selected line."""

    number: int
    """Counted from 1."""
    offset: int
    """The bytes of text before it."""
    text: AnyStr
    """Without its newline."""
    spans: list[tuple[int, int]]
    """The start and end in `text` of each match that `grep -o` would print."""


def count(pattern: str | bytes, source: AnyPath | Readable, **options: Unpack[Options]) -> int:
    """How many lines of `source` the pattern selects. It is of the whole text, or there is none."""
    compiled, threads = _compile(pattern, options), options.get("threads", 0)
    # The job has no name, or the traceback that a prompt keeps would keep it at work after Ctrl-C.
    return sum(map(sum, compiled.count(native_source(source), threads)))


def search(
    pattern: AnyStr, source: AnyPath | Readable, **options: Unpack[Options]
) -> Generator[Line[AnyStr], None, None]:
    """The selected lines, in order. The search starts with the first, and ends with `close()`.

    Their text is of the pattern's type. A bad pattern raises at once.
    """
    compiled, native = _compile(pattern, options), native_source(source)

    def lines() -> Generator[Line[AnyStr], None, None]:
        for batch in compiled.lines(native, options.get("threads", 0)):
            for number, offset, text, spans in batch:
                if isinstance(pattern, bytes):
                    yield Line(number, offset, text, spans)
                else:
                    spans = spans if text.isascii() else _in_characters(text, spans)
                    yield Line(number, offset, _decode(text), spans)

    return lines()


def _decode(text: bytes) -> str:
    return text.decode("utf-8", "surrogateescape")


def _in_characters(text: bytes, spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    converted, done, end = [], 0, 0
    for first, last in spans:
        start = end + len(_decode(text[done:first]))
        done, end = last, start + len(_decode(text[first:last]))
        converted.append((start, end))
    return converted


def _compile(pattern: str | bytes, options: Options) -> _native.Pattern:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    if not isinstance(pattern, (str, bytes)):
        raise TypeError(f"the pattern must be str or bytes, not {type(pattern).__name__}")
    check_threads(options.get("threads", 0))
    switches = ("ignore_case", "whole_word", "whole_line", "invert")
    settings = {name: bool(options.get(name)) for name in switches} | {
        "syntax": options.get("syntax", "extended"),
        "utf8": isinstance(pattern, str),
        "wanted": _each(options.get("and_", ())),
        "unwanted": _each(options.get("not_", ())),
        "since": _spell(options.get("since")),
        "until": _spell(options.get("until")),
        "time_format": options.get("time_format"),
    }
    return _native.Pattern(to_bytes(pattern), settings)


def _each(patterns: Patterns) -> list[bytes]:
    return [to_bytes(it) for it in ([patterns] if isinstance(patterns, (str, bytes)) else patterns)]


def _spell(time: Time | None) -> str | None:
    if isinstance(time, timedelta):
        time = datetime.now(timezone.utc) - time
    return time.isoformat() if isinstance(time, date) else time
