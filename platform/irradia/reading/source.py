"""A file opened: unpacked, decoded and within the limits."""

import bz2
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
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any

import pandas as pd

from irradia.errors import IrradiaError, describe, stop
from irradia.reading import limits
from irradia.reading.limits import MAX_BYTES, MAX_COLUMNS, beyond_limit
from irradia.reading.tables import documents
from irradia.reading.text import BLOCK, Opener, Text, likeliest_encoding

_HEAD_LINES = 400
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_ZIP = b"PK\x03\x04"
_HIDDEN = re.compile(r"__MACOSX|(^|/)\.")
_AS_CSV = "Download it as CSV, or export one place's series from it."
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": ("an old or a password-protected workbook", "Save it as .xlsx or CSV."),
    b"CDF\x01": ("an old kind of NetCDF file", _AS_CSV),
    b"CDF\x02": ("an old kind of NetCDF file", _AS_CSV),
    b"GRIB": ("a GRIB file", _AS_CSV),
    b"%PDF": ("a PDF document", "Export the table as CSV."),
}
_DAMAGE = (OSError, EOFError, ValueError, KeyError, SyntaxError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


class _Content:
    """A field that reads a long file whole only if it is asked for."""

    def __get__(self, source: "Source | None", kind: type) -> bytes:
        return b"" if source is None else source._text.stream().read()

    def __set__(self, source: "Source", content: bytes | Text) -> None:
        vars(source)["_text"] = content if isinstance(content, Text) else Text(partial(io.BytesIO, content))


@dataclass(eq=False, repr=False)
class Source:
    """What a reader is given. A workbook's sheet arrives as tab-separated text."""

    name: str  # what messages call the file
    content: _Content = _Content()  # UTF-8, with \n between lines
    frame: pd.DataFrame | None = None  # of a Parquet file or a DataFrame
    columns: dict[str, str] = field(default_factory=dict)  # the user's choice of columns
    date_order: str | None = None  # "dmy", "mdy" or "ymd", if it is known
    container: str | None = None  # the archive or the workbook that it is a part of
    is_callers: bool = False  # `frame` was passed from Python

    @property
    def _text(self) -> Text:
        return vars(self)["_text"]

    @property
    def start(self) -> bytes:
        """The first megabytes of `content`, which are at hand without reading a long file whole."""
        return self._text.start

    @cached_property
    def is_json(self) -> bool:
        """Whether the text is a JSON document, which has no `rows`."""
        return bool(re.match(rb'\s*(\[\s*)?\{\s*"', self.start[:200]))

    @cached_property
    def head(self) -> list[str]:
        """The first lines, padded with empty ones so that `head[3]` is always safe."""
        lines = self.start.split(b"\n", _HEAD_LINES)[:_HEAD_LINES]
        return [line.decode(errors="replace") for line in lines] + [""] * (8 - len(lines))

    @cached_property
    def separator(self) -> str:
        """What parts the cells of the data lines; a space stands for any run of spaces."""
        if declared := re.fullmatch(r'"?sep=(.)"?', self.head[0]):
            return declared[1]
        lines = [_without_quoted_marks(line[:2000]) for line in self.head]
        with_numbers = [line for line in lines if sum(map(str.isdigit, line)) >= 6 and line[0] != "#"]
        not_prose = [line for line in with_numbers if line.lstrip('" ')[:1].isdigit()] or with_numbers
        return separator_of(not_prose[-20:] or lines[:1]) or " "

    @cached_property
    def rows(self) -> list[list[str]]:
        """`head`, as cells."""
        return [[] if self.is_json else self._cells(line) for line in self.head]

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
    def as_file(self, encoding: str = "utf-8") -> Iterator[Path]:
        """The text in a temporary file, without a last line that was cut short, for readers that want a path.

        Args:
            encoding: Give "ascii" for a reader that opens files in the machine's own encoding, as pvlib's do.
        """
        content = self.content
        whole, _, last = content.rpartition(b"\n")
        cut = len(last) < len(whole.rpartition(b"\n")[2])
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.txt")
            text = (whole if cut else content).decode() + "\n"
            path.write_bytes(text.encode(encoding, errors="replace"))
            yield path


def separator_of(lines: list[str]) -> str | None:
    """The mark that most of these lines hold. A comma comes last, since it may be a decimal mark."""
    return next((mark for mark in "\t;|," if 2 * sum(mark in line for line in lines) > len(lines)), None)


def _without_quoted_marks(line: str) -> str:
    return re.sub(r'"[^"]*"', lambda quoted: re.sub(r"[\t;|,]", "", quoted[0]), line)


def open_file(path: Path, encoding: str | None = None) -> list[Source]:
    if path.is_dir():
        raise stop("cannot-open", f"{path} is a folder. Name the files in it, as in {path / '*.csv'}.", file=str(path))
    name, opened = str(path), partial(_opened, path)
    with opened() as file:
        content = None if path.is_file() else _at_most(file, MAX_BYTES, name)  # a pipe can be read only once
    if content is not None:
        return open_bytes(name, content, encoding=encoding)
    if (size := path.stat().st_size) > MAX_BYTES:
        raise beyond_limit(name, f"{MAX_BYTES >> 30} GB")
    return _sources(name, opened, limits.most_unpacked(size, MAX_BYTES), encoding)


def open_bytes(name: str, content: bytes, *, max_bytes: int = MAX_BYTES, encoding: str | None = None) -> list[Source]:
    return _sources(name, partial(io.BytesIO, content), limits.most_unpacked(len(content), max_bytes), encoding)


def _opened(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        cause = f"Cannot open {path}: {error.strerror}. Check the name and the permissions."
        raise stop("cannot-open", cause, file=str(path)) from None


@contextmanager
def _unpacked(opened: Opener, unpack: Any) -> Iterator[IO[bytes]]:
    with opened() as packed, unpack(packed) as file:
        yield file


def _start_of(opened: Opener, size: int = 8) -> bytes:
    with opened() as file:
        return file.read(size)


def _whole(opened: Opener, limit: int, name: str) -> bytes:
    with opened() as file:
        return _at_most(file, limit, name)


def _sources(name: str, opened: Opener, limit: int, encoding: str | None) -> list[Source]:
    """One source, or one for each sheet of a workbook or each file of an archive."""
    try:
        for magic, unpack in _UNPACKERS.items():
            if _start_of(opened).startswith(magic):
                opened = partial(_unpacked, opened, unpack)
        if (start := _start_of(opened)).startswith(b"PAR1"):
            return [Source(name, frame=documents.parquet_table(name, _whole(opened, limit, name), limit))]
        if start.startswith(_ZIP):
            return _from_zip(name, _whole(opened, limit, name), limit, encoding)
        return [Source(name, _text(name, opened, limit, encoding))]
    except IrradiaError:
        raise
    except _DAMAGE as error:
        cause = f"{name} is damaged or cut short ({describe(error)}). Copy or export it again."
        raise stop("damaged-file", cause, file=name) from None


def _at_most(stream: Any, limit: int, name: str) -> bytes:
    buffer = io.BytesIO()
    while block := stream.read(2**22):
        buffer.write(block)
        limits.check_unpacked(name, buffer.tell(), limit)
    return buffer.getvalue()


def _from_zip(name: str, content: bytes, limit: int, encoding: str | None, *, nested: bool = False) -> list[Source]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = [member for member in archive.infolist() if not member.is_dir() and not _HIDDEN.search(member.filename)]
    limits.check_unpacked(name, sum(member.file_size for member in members), limit)
    if "xl/workbook.xml" in archive.namelist():
        sheets = documents.sheets_as_text(name, content, limit)
        if len(sheets) == 1:
            return [Source(name, next(iter(sheets.values())))]
        return [Source(f"{name} [{title}]", text, container=name) for title, text in sheets.items()]
    if nested or {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
        raise stop("not-text", f"{name} is not a kind of file that Irradia reads. Save it as .xlsx or CSV.", file=name)
    if any(member.flag_bits & 1 for member in members):
        raise stop("not-text", f"{name} is protected by a password. Unpack it first.", file=name)
    sources: list[Source] = []
    refusals = []
    for member in members:
        if max(len(members), len(sources)) > limits.MAX_FILES:
            raise beyond_limit(name, f"{limits.MAX_FILES:,} files")
        title, data = name if len(members) == 1 else f"{name} [{member.filename}]", archive.read(member)
        try:
            if data.startswith(_ZIP):
                sources += _from_zip(title, data, limit // len(members), encoding, nested=True)
            else:
                sources.append(Source(title, _text(title, partial(io.BytesIO, data), limit, encoding), container=name))
        except IrradiaError as error:
            if error.code not in ("not-text", "no-rows"):
                raise
            refusals.append(error)  # a picture or a manual beside the table
    if not sources and refusals:
        raise refusals[0]
    return sources


def _text(name: str, opened: Opener, limit: int, encoding: str | None) -> Text | bytes:
    start = _start_of(opened, BLOCK)
    if start.startswith(b"\x89HDF"):
        return documents.netcdf_as_text(name, _whole(opened, limit, name), limit)
    for magic, (what, remedy) in _NOT_READ.items():
        if start.startswith(magic):
            raise stop("not-text", f"{name} is {what}. {remedy}", file=name)
    encoding = encoding or likeliest_encoding(start)
    first = start[:1000].decode(encoding, errors="replace")
    if "\x00" in first and re.search(r"[\x01-\x08]", first):
        raise stop("not-text", f"{name} is not a table of text. Export it as CSV, .xlsx or Parquet.", file=name)
    text = Text(opened, encoding, partial(limits.check_text, name, limit))
    if not text.start.strip():
        raise stop("no-rows", f"{name} is empty. Check that it was copied whole.", file=name)
    if text.size > limits.MAX_JSON_BYTES and Source(name, text).is_json:
        raise beyond_limit(name, f"{limits.MAX_JSON_BYTES >> 20} MB of JSON")
    return text
