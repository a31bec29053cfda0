"""This module simplifies names, so that two spellings of one name compare equal."""

import re
import unicodedata


def fold(text: str) -> str:
    """Return the words in lower case without accents or punctuation, for comparing names."""
    return " ".join(re.findall(r"[^\W_]+", without_accents(text.casefold())))


def without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.replace("œ", "oe").replace("Œ", "OE"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
