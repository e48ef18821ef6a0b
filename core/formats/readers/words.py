"""Split a text into words and read them as numbers, in whole arrays."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry import np64
from ...geometry.arrays import Ints, Mask

_LONGEST_NUMBER = 64
_WINDOWS_NOT_FINITE = (b"1.#QNAN", b"1.#IND", b"1.#INF", b"nan(ind)")  # as its C library prints them
_LOWER_CASE = 0x20  # the bit that makes an ASCII letter lower case


class NotANumberError(Exception):
    """The word at an index was expected to be a number."""

    def __init__(self, word: int) -> None:
        self.word = word


class Words:
    """A text's words, less comments, grouped into statements of one line each."""

    def __init__(self, text: str) -> None:
        # A backslash joins two lines. The form feed in its place keeps the count of lines.
        text = re.sub(r"\\[ \t]*\n(?=[ \t]*[-+.\d])", " \f", text.replace("\f", " "))
        self._data = f"{text}\n".encode()
        self._bytes = np.frombuffer(self._data, np.uint8)
        hashes = np.flatnonzero(self._bytes == ord("#"))
        hashes = hashes[self._bytes[hashes - 1] != ord(".")]  # 1.#INF is how Windows prints infinity
        in_word = self._bytes > ord(" ")
        in_word[hashes] = False
        edges = np.flatnonzero(np.diff(in_word, prepend=False))
        line_ends = np.flatnonzero(self._bytes == ord("\n"))
        line = np.searchsorted(line_ends, edges[::2])
        np.minimum.at(line_ends, np.searchsorted(line_ends, hashes), hashes)
        kept = edges[::2] < line_ends[line]
        self._start, self._stop = edges[::2][kept], edges[1::2][kept]
        self._first = np.flatnonzero(np.diff(line[kept], prepend=-1))

    def statements(self, letters: bytes) -> tuple[Ints, Ints]:
        """The statements with one of these letters as keyword: its index, and how many words follow."""
        start = self._start[self._first]
        lower_case = self._bytes[start] | _LOWER_CASE
        chosen: Mask = (self._stop[self._first] == start + 1) & np.isin(lower_case, list(letters))
        return self._first[chosen], np.diff(self._first, append=len(self._start))[chosen] - 1

    def keywords(self, keyword: bytes) -> Ints:
        """The indices of the words that start a statement and equal a keyword of several letters."""
        firsts = self._first[self._stop[self._first] - self._start[self._first] == len(keyword)]
        letters = self._bytes[self._start[firsts, None] + np64.arange(len(keyword))] | _LOWER_CASE
        return firsts[(letters == list(keyword)).all(axis=1)]

    def numbers(self, words: Ints, kind: type[np.number[Any]], until: bytes = b" ") -> NDArray[Any]:
        """Each word as a number, read up to the character `until`."""
        start, stop = self._start[words], self._stop[words]
        marks = np.append(np.flatnonzero(self._bytes == ord(until)), len(self._bytes))
        length = np.minimum(stop, marks[np.searchsorted(marks, start)]) - start
        if length.max(initial=0) > _LONGEST_NUMBER:
            raise NotANumberError(int(words[length.argmax()]))
        table = np.zeros((len(words), length.max(initial=1)), np.uint8)
        for column in range(table.shape[1]):
            table[:, column] = self._bytes.take(start + column, mode="clip") * (column < length)
        strings = table.view(f"S{table.shape[1]}").ravel()
        if (values := _convert(strings, kind)) is not None:
            return values
        if kind is np.float64:
            for spelling in _WINDOWS_NOT_FINITE:
                strings[np.char.find(strings, spelling) >= 0] = b"nan"
            if (values := _convert(strings, kind)) is not None:
                return values
        low, high = 0, len(strings)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if _convert(strings[low:middle], kind) is None else (middle, high)
        raise NotANumberError(int(words[low]))

    def text(self, word: int) -> str:
        return self._data[self._start[word] : self._stop[word]].decode()

    def rest_of_line(self, word: int) -> str:
        """The text after a word on its line. Names may hold a #, so here a comment needs spaces round it."""
        rest = self._data[self._stop[word] : self._data.index(b"\n", self._stop[word])].decode()
        return " ".join(re.split(r"\s#\s", rest)[0].split())

    def line_number(self, word: int) -> int:
        before = self._data[: self._start[word]]
        return before.count(b"\n") + before.count(b"\f") + 1


def _convert(strings: NDArray[np.bytes_], kind: type[np.number[Any]]) -> NDArray[Any] | None:
    try:
        return strings.astype(kind)
    except (ValueError, OverflowError):
        return None
