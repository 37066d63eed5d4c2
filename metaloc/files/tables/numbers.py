"""Numbers as people type them: `1,020`, `0,5`, `1 234,5`, `£30`, `100 p`."""

import math
import re
import unicodedata

_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": " ", "'": " ", "\u2212": "-"})
#: The full-width forms of Chinese, Japanese and Korean text, and the separators of Arabic.
_SIGNS = {0xFF00 + code - 0x20: code for code in range(0x21, 0x7F)} | str.maketrans(
    "\u3000\uffe5\u066b\u066c", " \u00a5.,"
)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{group} ][0-9]{{3}})+|[1-9][0-9]?({group}[0-9]{{2}})+{group}[0-9]{{3}}"
    return re.compile(rf"[-+]?(({whole})({decimal}[0-9]*)?|{decimal}[0-9]+)([eE][-+]?[0-9]+)?")


_PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}
#: Most cells of a large table look like this, and need no further thought. None is for an unknown decimal mark.
PLAIN = {mark: re.compile(rf"-?[0-9]{{1,20}}(?:[{mark}][0-9]+)?") for mark in ".,"} | {None: re.compile("[0-9]{1,20}")}
EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_CURRENCY = (
    r"[A-Z]{0,2}\$|[\u00a2-\u00a5\u20a0-\u20bf]|USD|EUR|GBP|CHF|CAD|AUD|NZD|SGD|JPY|CNY|INR|SEK|NOK|DKK|PLN|kr\.?|zł"
)
_WITH_CURRENCY = re.compile(rf"({_CURRENCY}) ?(.+)|(.+?) ?({_CURRENCY})")
#: Eurostat's flags, such as p for provisional and e for estimated, and the same in brackets, as British offices write.
_FLAGGED = re.compile(r"(.*[0-9])(?: ([bcdefinprsuz]{1,3})| ?\[([a-z](?:, ?[a-z])*)\])")


def in_ascii(text: str) -> str:
    """With the digits of any script as 0 to 9. Unicode's own normalising would also turn a footnote's ² into a 2."""
    if text.isascii():
        return text
    return re.sub(r"\d", lambda digit: str(unicodedata.decimal(digit[0])), text.translate(_SIGNS))


def without_flag(text: str) -> tuple[str, str]:
    """The number, and the flag behind it if there is one."""
    found = _FLAGGED.fullmatch(text)
    return (text, "") if found is None else (found[1], found[2] or found[3])


def without_currency(text: str) -> tuple[str, str]:
    """The amount, and the sign before or after it if there is one."""
    found = _WITH_CURRENCY.fullmatch(text)
    return (text, "") if found is None else ((found[2] or found[3]).strip(), found[1] or found[4])


def parse_number(text: str, decimal: str) -> float | None:
    """The finite value of the text under this decimal mark, or None."""
    text = text.translate(_SPACES)
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    value = float(text.replace(" ", "").replace("," if decimal == "." else ".", "").replace(",", "."))
    return value if math.isfinite(value) else None


def bare_number(text: str) -> str:
    """Without a currency, a flag or a percent sign."""
    return without_currency(without_flag(in_ascii(text))[0])[0].removesuffix("%").strip()


def shown_decimal(text: str) -> str | None:
    """The decimal mark, where the text can be read in only one way."""
    if EITHER_WAY.fullmatch(text):  # only quicker
        return None
    text = bare_number(text)
    fitting = [mark for mark in ".," if parse_number(text, mark) is not None]
    return fitting[0] if len(fitting) == 1 else None


def is_number(text: str) -> bool:
    text = bare_number(text)
    return any(parse_number(text, mark) is not None for mark in ".,")
