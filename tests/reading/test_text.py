"""A long text is read in blocks, and nothing may depend on where they end."""

import gzip
from pathlib import Path

import pytest

from irradia.reading.source import open_file


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r\r\n", "\r"])
def test_text_that_is_read_in_blocks_is_the_same_wherever_they_end(monkeypatch, encoding, line_end):
    lines = ["time;ghi (W/m²);remark", *(f"2021-06-01 10:{minute:02};{minute},5;más" for minute in range(60))]
    Path("a.csv.gz").write_bytes(gzip.compress(line_end.join(lines).encode(encoding)))
    for size in range(50, 58):
        monkeypatch.setattr("irradia.reading.text.BLOCK", size)
        (source,) = open_file(Path("a.csv.gz"), encoding)
        assert source.text == "\n".join(lines)
        assert (source._text.line_ends, source._text.ending.decode()) == (60, "\n".join(lines[-2:]))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gb18030"])
def test_the_encoding_is_found_although_the_first_block_ends_within_a_letter(monkeypatch, encoding):
    text = "时间,总辐射,站名\n" + "".join(
        f"2021-06-01 10:{minute:02},{minute},齐齐哈尔气象站\n" for minute in range(60)
    )
    Path("a.csv").write_bytes(text.encode(encoding))
    for size in range(1000, 1040, 2):
        for module in ("text", "source"):
            monkeypatch.setattr(f"irradia.reading.{module}.BLOCK", size)
        assert open_file(Path("a.csv"))[0].text == text
