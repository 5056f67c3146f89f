"""From a file's bytes to its text."""

from __future__ import annotations

import codecs
from pathlib import Path

from ..errors import InputError

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: str | Path, most_bytes: int) -> str:
    """A file's text, with plain line ends.

    Text that is neither marked nor valid UTF-8 is read as Windows-1252. Numbers and keys are the
    same in every legacy code page, so only labels can be affected.
    """
    path = Path(path)
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"File '{path}' cannot be read: {error.strerror}.") from error
    if len(data) > most_bytes:
        raise InputError(
            f"File '{path.name}' is larger than {most_bytes / 1e6:g} MB; check that it is the "
            "right file, or cut it down."
        )
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"File '{path.name}' is damaged at byte {error.start}; save it again as UTF-8."
            ) from error
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"File '{path.name}' is not text; save it as UTF-8 CSV or JSON.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[1:4:2] == b"\0\0" and data[0]:
        return "utf-16-le"
    if data[0:4:2] == b"\0\0" and data[1]:
        return "utf-16-be"
    return None
