"""Pictures as PNG files. Blender's Python has no library for them."""

import struct
import zlib

import numpy as np

from .drawing import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
# Bytes before a chunk's content, and before the chunk that follows the header.
_CHUNK_START, _HEADER_END = 8, 33
_BITS, _TRUE_COLOR = 8, 2


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))


def png_of(image: Image) -> bytes:
    """The content of a picture's PNG file."""
    rows, columns, _ = image.shape
    header = struct.pack(">IIBBBBB", columns, rows, _BITS, _TRUE_COLOR, 0, 0, 0)
    # Each row starts with the number of its filter, and 0 is none.
    lines = np.pad(image.reshape(rows, -1), [(0, 0), (1, 0)])
    chunks = (b"IHDR", header), (b"IDAT", zlib.compress(lines.tobytes())), (b"IEND", b"")
    return _SIGNATURE + b"".join(_chunk(*chunk) for chunk in chunks)


def image_of(png: bytes) -> Image:
    """The picture in a file that `png_of` made."""
    columns, rows = struct.unpack_from(">II", png, len(_SIGNATURE) + _CHUNK_START)
    lines = np.frombuffer(
        zlib.decompressobj().decompress(png[png.index(b"IDAT", _HEADER_END) + 4 :]), np.uint8
    )
    return lines.reshape(rows, -1)[:, 1:].reshape(rows, columns, 3).copy()
