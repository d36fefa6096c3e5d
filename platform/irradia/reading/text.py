"""The text of a file, as UTF-8 with \\n between its lines. A long one is never held whole, but read again."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import IO, Any

from charset_normalizer import from_bytes

BLOCK = 8 * 2**20  # bytes
_LONGEST_LINES = 2**18  # bytes of the last two
_WESTERN = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252"]
OTHER_SCRIPTS = ["cp949", "cp932", "gb18030", "big5", "euc_jp", "cp1251"]  # Korea, Japan, China, Taiwan and Russia
_WORD_OF_ANOTHER_SCRIPT = re.compile(rb"(?:[\x80-\xff][\x40-\xff]){2}[\x80-\xff]|[\x80-\xff]{4}")

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class Text:
    """It is gone through once, to take its measures.

    Args:
        opened: Gives the bytes from their start, each time that it is called.
        encoding: Theirs.
        check: Is given the bytes and the line ends so far after each block, and may stop there.
    """

    def __init__(
        self, opened: Opener, encoding: str = "utf_8", check: Callable[[int, int], None] | None = None
    ) -> None:
        self._opened, self._encoding = opened, encoding
        self.start = self.ending = b""  # the first block, and the last two lines
        self.size = self.line_ends = 0
        for count, block in enumerate(self._blocks()):
            self.start += block if len(self.start) < BLOCK // 2 else b""
            self.ending = b"\n".join((self.ending + block[-_LONGEST_LINES:]).rsplit(b"\n", 2)[-2:])[-_LONGEST_LINES:]
            self.size, self.line_ends = self.size + len(block), self.line_ends + block.count(b"\n")
            if check:
                check(max(self.size, (count - 1) * BLOCK // 2), self.line_ends)  # runs of NUL count too

    def stream(self) -> IO[bytes]:
        return io.BytesIO(self.start) if self.size == len(self.start) else io.BufferedReader(_Joined(self._blocks()))

    def _blocks(self) -> Iterator[bytes]:
        with self._opened() as file:
            held = ""  # the start of a line's end, whose rest may be in the next block
            for decoded in codecs.iterdecode(iter(partial(file.read, BLOCK), b""), self._encoding, "replace"):
                text = held + decoded.removeprefix("\ufeff")
                held = text[len(text.rstrip("\r")) :][-2:]
                yield _tidied(text.removesuffix(held).encode())
            yield _tidied(held.encode())


def _tidied(block: bytes) -> bytes:
    if b"\r" in block:
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block.replace(b"\x00", b"").rstrip(b"\x1a")  # a logger that loses power leaves runs of NUL


class _Joined(io.RawIOBase):
    """Blocks as one stream."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._rest = filter(None, blocks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


def likeliest_encoding(start: bytes) -> str:
    """By a text's first block."""
    if len(start) == BLOCK and b"\x00" not in start[:100]:  # it may end within a letter, unless all have two bytes
        start = start[: max(start.rfind(b"\n"), start.rfind(b"\r"))]
    # Left to choose among all, the library reads a lone Western "²]" or "°C" as one Chinese letter.
    candidates = _WESTERN + OTHER_SCRIPTS if _WORD_OF_ANOTHER_SCRIPT.search(start, 0, 2**20) else _WESTERN
    match = from_bytes(start, threshold=0.2, cp_isolation=candidates, preemptive_behaviour=False).best()
    return {"ascii": "utf_8"}.get(match.encoding, match.encoding) if match else "cp1252"
