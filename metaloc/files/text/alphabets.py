"""Which encoding makes words of some bytes.

charset-normalizer judges running text well. But a table may hold only a few names, and it then finds many encodings
equally good. So we first ask under which of them the words are spelt with the letters of one language.
"""

import functools
import re
from collections.abc import Iterable

WESTERN = "cp1252"
NEARLY_ALL = 0.98

_WEST = ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúüñàèòïç", "áàâãçéêíóôõú", "àèéìòù", "åæøäöéü", "áðéíóúýþæöø", "äöõüšž")
_EAST = ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ")
#: For each encoding of the Latin script, the letters that each of its languages adds to a to z. The usual come first.
LATIN = {
    WESTERN: _WEST,
    "cp1250": _EAST,
    "cp1254": ("çğ\u0131İöşüâî",),
    "cp1257": ("āčēģīķļņšūž", "ąčęėįšųūž"),
    "iso8859_2": _EAST,
    "mac_roman": _WEST,
    "cp850": _WEST,
}
_CYRILLIC = range(0x400, 0x492)
#: For the other alphabets, their part of Unicode.
_SCRIPTS = {
    "cp1251": _CYRILLIC,
    "cp1253": range(0x386, 0x3CF),
    "cp1255": range(0x5D0, 0x5F5),
    "cp1256": range(0x60C, 0x6D3),
    "cp874": range(0xE01, 0xE4F),
    "koi8_r": _CYRILLIC,
    "cp866": _CYRILLIC,
}
#: For Korean, Chinese and Japanese, the first bytes of punctuation and of the characters in everyday use.
_EVERYDAY = {
    "cp949": (0xA1, 0xA3, *range(0xB0, 0xC9)),
    "gb18030": (0xA1, 0xA3, *range(0xB0, 0xD8)),
    "cp932": (*range(0x81, 0x84), *range(0x88, 0x99)),
    "cp950": (0xA1, *range(0xA4, 0xC7)),
    "euc_jp": (0xA1, 0xA3, 0xA4, 0xA5, *range(0xB0, 0xD0)),
}
ENCODINGS = [*LATIN, *_EVERYDAY, *_SCRIPTS]

#: Punctuation, and signs where they may stand: they belong to every language.
_SIGNS = re.compile(
    r"[\xa0\u2013\u2014\u2018\u2019\u201c-\u201e\u2026«»]|(?<![^\W\d])[£€¥§©±×•](?![^\W\d])"
    r"|(?<=[\dNn])[°ºª]|(?<=m)[²³]|(?<=[a-z])[\xb4·](?=[a-z])"
)


@functools.cache
def _alphabets(encoding: str) -> list[frozenset[str]]:
    if encoding in LATIN:
        return [frozenset(letters + letters.upper()) for letters in LATIN[encoding]]
    if encoding in _SCRIPTS:
        return [frozenset(map(chr, _SCRIPTS[encoding]))]
    seconds = range(0x40 if encoding in ("cp932", "cp950") else 0xA1, 0xFF)
    pairs = (bytes([first, second]) for first in _EVERYDAY[encoding] for second in seconds)
    return [frozenset("".join(pair.decode(encoding, "ignore") for pair in pairs))]


def _is_well_formed(word: str, encoding: str) -> bool:
    """A word keeps to one script, and has no capital after a small letter."""
    pairs = [word[at : at + 2] for at in range(len(word) - 1) if not word[at : at + 2].isascii()]
    if any(first.islower() and second.isupper() for first, second in map(tuple, pairs)):
        return False
    if encoding in LATIN:
        return not re.search(r"[^\0-\x7f]{4}|^[^\0-\x7f]{2,}$", word)
    return not any(re.search("[a-z]" if encoding in _EVERYDAY else "[A-Za-z]", pair) for pair in pairs)


def _fit(words: list[bytes], encoding: str) -> tuple[int, bool]:
    """How many of the words some language can spell, and whether one language can spell nearly all."""
    texts = (_SIGNS.sub(" ", word.decode(encoding, "replace")) for word in words)
    spelt = [{each for each in text if not each.isascii()} for text in texts if _is_well_formed(text, encoding)]
    fits = [[letters <= alphabet for letters in spelt] for alphabet in _alphabets(encoding)]
    return sum(map(any, zip(*fits, strict=True))), max(map(sum, fits)) >= NEARLY_ALL * len(words)


def likely_encodings(sample: Iterable[bytes]) -> list[str]:
    """The most likely first, for words that are not ASCII."""
    from charset_normalizer import from_bytes

    words = list(sample)
    matches = from_bytes(b" ".join(words), cp_isolation=ENCODINGS, threshold=1.0, preemptive_behaviour=False)
    ranks = {name: rank for rank, match in enumerate(matches) for name in match.could_be_from_charset}

    def order(encoding: str) -> tuple[int, bool, int, int]:
        spelt, is_one_language = _fit(words, encoding)
        usual = ENCODINGS.index(encoding) if encoding in LATIN else len(LATIN)
        return -spelt, not is_one_language, usual, ranks.get(encoding, len(ENCODINGS))

    return sorted(ENCODINGS, key=order)
