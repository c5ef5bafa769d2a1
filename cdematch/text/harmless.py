"""Users' text made harmless, and names made fit for a language."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Mapping
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)

_SPELLINGS = str.maketrans(
    {"²": "^2", "³": "^3", "−": "-", "–": "-", "×": "*", "…": "...", "√": "sqrt ", "∂": "partial", "′": "'"}
    | {"λ": "lambda", "Λ": "Lambda", "\N{COMBINING TILDE}": "~", "\N{COMBINING MACRON}": "bar"}
)


def one_line(text: str) -> str:
    """The text with its line breaks and control characters written as escapes."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def to_ascii(text: str) -> str:
    """The text in ASCII, spelled so that the notation reads it alike: H†H is H^dagger H."""
    if text.isascii():
        return text
    text = re.sub(r"†(?=\w)", "† ", text).replace("†", "^dagger").translate(_SPELLINGS)
    return "".join(c if c.isascii() else _spelled(c) for c in unicodedata.normalize("NFKD", text))


def _spelled(character: str) -> str:
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    return "" if unicodedata.combining(character) else "?"


def identifier(name: str) -> str:
    """ASCII letters, digits and underscores, starting with a letter."""
    word = "_".join(re.findall(r"\w+", to_ascii(name).replace("'", "prime")))
    return word if word[:1].isalpha() else f"p{word}"


def distinct_names(
    names: Mapping[Key, str],
    spell: Callable[[str], str],
    is_reserved: Callable[[str], bool],
    amend: Callable[[str], str],
) -> dict[Key, str]:
    """Spell each name, and amend it until it is free. A name that is fit as it stands has the first claim."""

    def needs_change(key: Key) -> bool:
        return spell(names[key]) != names[key] or is_reserved(names[key])

    taken: dict[str, Key] = {}
    for key in sorted(names, key=needs_change):
        word = spell(names[key])
        while word in taken or is_reserved(word):
            word = amend(word)
        taken[word] = key
    words = {key: word for word, key in taken.items()}
    return {key: words[key] for key in names}
