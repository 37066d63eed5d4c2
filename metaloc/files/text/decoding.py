"""The one place where bytes become text."""

import codecs
import itertools
import re
from collections.abc import Callable, Iterator

from metaloc.errors import MOST_SHOWN, InputError
from metaloc.files.text.alphabets import LATIN, WESTERN, likely_encodings

#: An encoding is guessed from this many different words at most, in this many blocks that are not plain ASCII.
MOST_WORDS, MOST_BLOCKS, BLOCK = 400, 64, 2**16

Note = Callable[[str], None]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
#: No encoding that we guess has these bytes inside a character.
_BETWEEN_WORDS = re.compile(rb"[\x00-\x2f\x3a-\x3f]+")
#: What the error handler `surrogateescape` makes of bytes that are not UTF-8.
_STRAY = re.compile("[\udc80-\udcff]+")
_UNKNOWN = re.compile("\ufffd+")


def unicode_encoding(data: bytes) -> str:
    """Which form of Unicode the first bytes show. UTF-8 unless they show another."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if 0 in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def _blocks(data: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(data):
        gap = _BETWEEN_WORDS.search(data, start + BLOCK, start + 2 * BLOCK)
        end = gap.end() if gap else start + 2 * BLOCK
        yield data[start:end]
        start = end


def _telling_words(data: bytes) -> list[bytes]:
    """The first different words that are not ASCII."""
    words: dict[bytes, None] = {}
    for block in itertools.islice(itertools.filterfalse(bytes.isascii, _blocks(data)), MOST_BLOCKS):
        words |= dict.fromkeys(word[:200] for word in _BETWEEN_WORDS.split(block) if not word.isascii())
        if len(words) >= MOST_WORDS:
            break
    return list(words)[:MOST_WORDS]


def _is_utf8(word: bytes) -> bool:
    return word.decode("utf-8", "ignore").encode() == word


def _lines_with(pattern: re.Pattern[str], text: str) -> list[int]:
    """The numbers of the first few lines that hold the pattern."""
    lines: list[int] = []
    start = 0
    while len(lines) <= MOST_SHOWN and (found := pattern.search(text, start)):
        lines.append((text.count("\n", 0, found.start()) or text.count("\r", 0, found.start())) + 1)
        start = text.find("\n", found.start()) + 1 or len(text)
    return lines


def _named(lines: list[int], unit: str) -> str:
    listed = ", ".join(map(str, lines[:MOST_SHOWN])) + (" and more" if len(lines) > MOST_SHOWN else "")
    return f"{unit}s {listed}" if len(lines) > 1 else f"{unit} {listed}"


def _as_stated(data: bytes, encoding: str, place: str, note: Note, unit: str) -> str:
    try:
        text = data.decode(encoding, "replace")
    except (LookupError, ValueError):
        raise InputError(
            f"{place}: unknown `encoding` '{encoding:.40}'. Give a name such as utf-8, cp1250, gb18030 or shift_jis."
        ) from None
    if lines := _lines_with(_UNKNOWN, text):
        note(f"some bytes in {_named(lines, unit)} are not {encoding}, and are shown as \ufffd. Check `encoding`.")
    return text


def _with_strays(data: bytes, other: str, note: Note, unit: str) -> str:
    """UTF-8, but for some bytes that were pasted in from a text in the other encoding."""
    text = data.decode("utf-8", "surrogateescape")
    lines = _named(_lines_with(_STRAY, text), unit)
    note(f"the text is UTF-8, but for some bytes in {lines}. Those are read as {other}. Check the spelling there.")
    return _STRAY.sub(lambda found: found[0].encode("utf-8", "surrogateescape").decode(other, "replace"), text)


def _guessed(data: bytes, note: Note, unit: str) -> str:
    words = _telling_words(data)
    foreign = list(itertools.filterfalse(_is_utf8, words))
    if not foreign:  # the first of them lies beyond the words that we looked at
        return _with_strays(data, WESTERN, note, unit)
    best, *others = likely_encodings(foreign)
    # A word in a Latin encoding is hardly ever UTF-8 by chance. One in another script can be.
    is_mostly_utf8 = 2 * len(foreign) < len(words) or data.startswith(codecs.BOM_UTF8)
    if is_mostly_utf8 or (len(foreign) < len(words) and best in LATIN):
        return _with_strays(data, best if best in LATIN else WESTERN, note, unit)

    def example(encoding: str) -> str:
        return ", ".join(f"'{word.decode(encoding, 'replace'):.30}'" for word in foreign[:3])

    second = next((each for each in others if example(each) != example(best)), others[0])
    note(
        f"the text is not UTF-8. It is read as {best}, which gives {example(best)}. If that is wrong, save the file as "
        f"UTF-8, or give a scenario's table its `encoding`, as in `encoding: {second}`."
    )
    return _as_stated(data, best, "", note, unit)


def decode(data: bytes, place: str, note: Note, encoding: str | None = None, unit: str = "line") -> str:
    """Without an `encoding`, bytes that are not Unicode get a guess and a note. `unit` is what notes call a line."""
    if encoding is not None:
        return _as_stated(data, encoding, place, note, unit)
    encoding = unicode_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8") or 0 in data:
            raise InputError(f"{place}: not a text file, or a damaged one. Save it as UTF-8 text.") from None
    return _guessed(data, note, unit)


def as_text(data: bytes, place: str, note: Note, encoding: str | None = None) -> str:
    """The text of a whole file, whichever line ending it has."""
    text = decode(data, place, note, encoding)
    del data  # each step below may copy the text, which can be hundreds of megabytes
    if "\0" in text:
        raise InputError(f"{place}: not a text file. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")
