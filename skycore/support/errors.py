"""The one error that bad input raises."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input, told in one sentence that names the cause and the remedy.

    `field` is the `Scenario` field (or `compare` argument) at fault, where there is one, so that the page
    can show the sentence beside its control.
    """

    def __init__(self, sentence: str, field: str | None = None) -> None:
        super().__init__(" ".join(sentence.split()))
        self.field = field


def quoted(value: object, limit: int = 60) -> str:
    """A user's value as it should appear in a sentence: in quotes, printable and short."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[: limit + 1])
    return f"'{text[:limit]}…'" if len(text) > limit else f"'{text}'"


def check_tabulated(frequency_mhz: float, known_mhz: Sequence[float], table: str) -> None:
    """Refuse a frequency outside a table's rising ones, but for their rounding."""
    if not known_mhz[0] * (1 - 1e-4) <= frequency_mhz <= known_mhz[-1] * (1 + 1e-4):
        band = f"from {known_mhz[0]:g} to " if len(known_mhz) > 1 else ""
        raise InputError(
            f"Frequency must be {band}{known_mhz[-1]:g} MHz for {table}, not {frequency_mhz:g}.", "frequency_mhz"
        )


def likely(word: str, known: Iterable[str], cutoff: float = 0.55) -> str | None:
    """The known word that `word` is probably a misspelling of."""
    matches = get_close_matches(word[:100].lower(), list(known), n=1, cutoff=cutoff)
    return matches[0] if matches else None
