"""A file opened: unpacked, decoded and within the limits."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from irradia.errors import IrradiaError, describe

MAX_BYTES = 8 * 2**30  # thirty years of minutes with ten columns are about 1.3 GB
MAX_ROWS = 50_000_000
MAX_COLUMNS = 5000
MAX_EXPANSION = 200  # measurements pack about 5 to 1
_FREELY_UNPACKED = 64 * 2**20
_HEAD_LINES = 400
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}


@dataclass(eq=False)
class Source:
    """What a reader is given. A workbook's sheet arrives as tab-separated text."""

    name: str
    content: bytes = field(default=b"", repr=False)  # UTF-8, with \n between lines
    frame: pd.DataFrame | None = field(default=None, repr=False)  # of a Parquet file or a DataFrame
    columns: dict[str, str] = field(default_factory=dict)  # the user's --column choices
    date_order: str | None = None

    @cached_property
    def head(self) -> list[str]:
        """The first lines, padded with empty ones so that `head[3]` is always safe."""
        lines = self.content[: 8 * 2**20].split(b"\n", _HEAD_LINES)[:_HEAD_LINES]
        return [line.decode(errors="replace") for line in lines] + [""] * (8 - len(lines))

    @cached_property
    def separator(self) -> str:
        """What parts the cells of the data lines; a space stands for any run of spaces."""
        if declared := re.fullmatch(r'"?sep=(.)"?', self.head[0]):
            return declared[1]
        unquoted = [re.sub(r'"[^"]*"', lambda m: re.sub(r"[\t;|,]", "", m[0]), line[:2000]) for line in self.head]
        data = [line for line in unquoted if sum(map(str.isdigit, line)) >= 6 and line[0] != "#"][-20:] or unquoted[:1]
        return next((mark for mark in "\t;|," if 2 * sum(mark in line for line in data) > len(data)), " ")

    @cached_property
    def rows(self) -> list[list[str]]:
        """`head`, as cells."""
        return [self._cells(line) for line in self.head]

    def _cells(self, line: str) -> list[str]:
        if self.separator == " ":
            line = re.sub(r"\s+", " ", line.strip())
        try:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True), [])
        except csv.Error:
            cells = [line[:200]]
        if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
            raise beyond_limit(self.name, f"{MAX_COLUMNS:,} columns")
        return [cell.strip() for cell in cells[:MAX_COLUMNS]]

    @property
    def text(self) -> str:
        return self.content.decode()

    @contextmanager
    def as_file(self) -> Iterator[Path]:
        """The text in a temporary file, without a last line that was cut short, for readers that want a path."""
        whole, _, last = self.content.rpartition(b"\n")
        cut = len(last) < len(whole.rpartition(b"\n")[2])
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.txt")
            path.write_bytes((whole if cut else self.content) + b"\n")
            yield path


def beyond_limit(name: str, limit: str) -> IrradiaError:
    return IrradiaError(f"{name} is beyond the limit of {limit}. Export only the columns and the years that you need.")


def open_file(path: Path) -> list[Source]:
    if path.is_dir():
        raise IrradiaError(f"{path} is a folder. Name the files in it, as in {path / '*.csv'}.")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise beyond_limit(str(path), f"{MAX_BYTES >> 30} GB")
        with path.open("rb") as file:
            content = file.read() if path.is_file() else _at_most(file, MAX_BYTES, str(path))
    except OSError as error:
        raise IrradiaError(f"Cannot open {path}: {error.strerror}. Check the name and the permissions.") from None
    return open_bytes(str(path), content)


def open_bytes(name: str, content: bytes, *, max_bytes: int = MAX_BYTES) -> list[Source]:
    """One source, or one for each sheet of a workbook."""
    limit = min(max_bytes, max(_FREELY_UNPACKED, MAX_EXPANSION * len(content)))
    try:
        for magic, unpack in _UNPACKERS.items():
            if content.startswith(magic):
                content = _at_most(unpack(io.BytesIO(content)), limit, name)
        if content.startswith(b"PAR1"):
            return [Source(name, frame=_parquet(name, content, max_bytes))]
        if content.startswith(b"PK\x03\x04"):
            return _from_zip(name, content, limit)
    except IrradiaError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        KeyError,
        SyntaxError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ) as error:
        raise IrradiaError(f"{name} is damaged or cut short ({describe(error)}). Copy or export it again.") from None
    return [Source(name, _as_utf8(name, content))]


def _at_most(stream: Any, limit: int, name: str) -> bytes:
    buffer = io.BytesIO()
    while block := stream.read(2**22):
        if buffer.write(block) and buffer.tell() > limit:
            raise beyond_limit(name, f"{limit >> 20:,} MB unpacked")
    return buffer.getvalue()


def _parquet(name: str, content: bytes, max_bytes: int) -> pd.DataFrame:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(content))
    rows, columns = file.metadata.num_rows, file.metadata.num_columns
    if rows > MAX_ROWS or columns > MAX_COLUMNS or 8 * rows * columns > max_bytes:
        raise beyond_limit(name, f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {max_bytes >> 20:,} MB unpacked")
    return file.read().to_pandas()


def _from_zip(name: str, content: bytes, limit: int) -> list[Source]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = [member for member in archive.infolist() if not member.is_dir() and "__MACOSX" not in member.filename]
    if sum(member.file_size for member in members) > limit:
        raise beyond_limit(name, f"{limit >> 20:,} MB unpacked")
    if "xl/workbook.xml" in archive.namelist():
        from irradia.reading.workbook import sheets_as_text

        sheets = sheets_as_text(content, MAX_COLUMNS + 1)
        return [Source(name if len(sheets) == 1 else f"{name} [{title}]", text) for title, text in sheets.items()]
    if len(members) != 1:
        raise IrradiaError(
            f"{name} is an archive of {len(members)} files. Unpack it, or save the table as .xlsx or CSV."
        )
    return [Source(name, _as_utf8(name, archive.read(members[0])))]


def _as_utf8(name: str, content: bytes) -> bytes:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise IrradiaError(f"{name} is an old or a password-protected workbook. Save it as .xlsx or CSV.")
    start = content[:200]
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    elif len(start) > 8 and 0.4 < start.count(0) / len(start) <= 0.5:
        content = content.decode("utf-16-be" if start[0] == 0 else "utf-16-le", errors="replace").encode()
    elif not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError:
            content = content.decode("cp1252", errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if b"\x00" in content[:1000]:
        raise IrradiaError(f"{name} is not a table of text. Export it as CSV, .xlsx or Parquet.")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not content or content.isspace():
        raise IrradiaError(f"{name} is empty. Check that it was copied whole.")
    if content.count(b"\n") > MAX_ROWS:
        raise beyond_limit(name, f"{MAX_ROWS:,} rows")
    return content
