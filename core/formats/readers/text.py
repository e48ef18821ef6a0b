"""The one place where a file's bytes become text."""

import codecs
from pathlib import Path

from ...model.errors import NavmeshError

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limit)
    except OSError as error:
        remedy = "check the path" if not path.is_file() else "check its permissions"
        raise NavmeshError(f"Cannot read {path}: {error.strerror}; {remedy}.") from None


def read_text(path: Path) -> str:
    """The file's text, with Unix line ends and ordinary spaces.

    Bytes of a legacy code page become U+FFFD. They occur only in names and comments, so no guess at
    the page is needed to get the geometry right.
    """
    data = read_bytes(path)
    text = data.decode(_encoding(data), errors="replace").rstrip("\0\x1a")
    if "\0" in text:
        raise NavmeshError(f"{path} is not a text file; export the level again.")
    for old, new in (("\r\n", "\n"), ("\r", "\n"), ("\ufeff", ""), ("\xa0", " ")):
        text = text.replace(old, new)
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Both formats start with ASCII, which in UTF-16 has a zero in every second byte.
    match [byte == 0 for byte in data[:4]]:
        case [False, True, False, True]:
            return "utf-16-le"
        case [True, False, True, False]:
            return "utf-16-be"
        case _:
            return "utf-8"
