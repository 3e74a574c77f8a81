"""Manual alphabets, and fingerspelling with them."""

from thenar.signs.alphabet import Alphabet, load_alphabet
from thenar.signs.spelling import SignedLetter, spell

__all__ = ["Alphabet", "SignedLetter", "load_alphabet", "spell"]
