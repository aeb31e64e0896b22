"""Text as people type it: what to store, and which spellings mean the same."""

import re
import unicodedata

_LOOKALIKES = str.maketrans(
    dict(zip("АВЕІКМНОРСТХ", "ABEIKMHOPCTX", strict=True))  # Cyrillic, and Latin
    | dict.fromkeys("’ʼ‘`", "'")
    | dict.fromkeys("−–—‐‑", "-")
)
# Besides Unicode's format characters: controls, fillers, variation selectors and non-characters.
_INVISIBLE = re.compile(
    r"[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2065\u2800"
    r"\u3164\ufe00-\ufe0f\uffa0\ufffe\uffff\U000e0000-\U000e0fff]"
)
# A character that may be invisible, or an emoji with the joiners that are part of its picture.
_PICTURE = r"[\u2600-\u27bf\U0001f300-\U0001faff]\ufe0f?"
_UNUSUAL = re.compile(rf"{_PICTURE}(?:\u200d{_PICTURE})*|[^ -~\u0400-\u04ff]")
_NUMBER_SIGN = re.compile(r"^(?:№ ?)+(?=.)")
_WORD = re.compile(r"[^\W_]+")


def tidy(text: str) -> str:
    """One line, with single spaces and nothing invisible."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _UNUSUAL.sub(_if_visible, text))
    return " ".join(text.split())


def _if_visible(found: re.Match[str]) -> str:
    text = found[0]
    is_unseen = _INVISIBLE.match(text) or unicodedata.category(text[0]) == "Cf"
    return "" if is_unseen else text


def tidy_lines(text: str) -> str:
    return "\n".join(map(tidy, text.splitlines())).strip()


def bare_number(text: str) -> str:
    """A serial or certificate number without its №, which pages and documents add."""
    return _NUMBER_SIGN.sub("", text)


def as_it_looks(text: str) -> str:
    """The same for texts that a reader would take for one, such as `к-88` and `K–88`."""
    return tidy(text).upper().translate(_LOOKALIKES)


def reads_the_same(one: str, other: str) -> bool:
    return as_it_looks(one) == as_it_looks(other)


def words_of(text: str) -> str:
    """For looking a text up in a vocabulary: its case and punctuation do not count."""
    plain = unicodedata.normalize("NFKC", tidy(text).replace("№", " no ").replace("#", " no "))
    return " ".join(_WORD.findall(as_it_looks(plain).replace("'", "")))
