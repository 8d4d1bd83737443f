"""Numbers, angles and dates as people type them. Each function raises ValueError for what it cannot read."""

import math
import re
from datetime import UTC, datetime

_PREFIXED = {
    "MHz": {"hz": 1e-6, "khz": 1e-3, "mhz": 1, "ghz": 1e3},
    "m": {"mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": 0.3048, "feet": 0.3048}
    | dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1),
    "K": {"k": 1, "kelvin": 1, "mK": 1e-3, "kK": 1e3, "MK": 1e6},
    "°": dict.fromkeys(("°", "º", "d", "deg", "degree", "degrees"), 1) | {"rad": 180 / math.pi},
    "h": dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1) | {"min": 1 / 60, "°": 1 / 15, "deg": 1 / 15},
    "s": dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1)
    | {"ms": 1e-3}
    | dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60)
    | dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600)
    | dict.fromkeys(("d", "day", "days"), 86400),
    "Ω": dict.fromkeys(("ω", "ohm", "ohms"), 1) | dict.fromkeys(("kω", "kohm", "kohms"), 1e3) | {"MΩ": 1e6},
    "S/m": {"s/m": 1, "ms/m": 1e-3},
}
_CELSIUS_K = 273.15
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([^\d\s.,]+)")
_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = {
    "h": re.compile(rf"([-+]?)(\d+) ?[h:] ?{_PART}(?: ?(?:min|m|:) ?(?:{_PART} ?s?)?)?", re.IGNORECASE),
    "°": re.compile(rf"([-+]?)(\d+) ?[°ºd:] ?{_PART}(?: ?['′’m:] ?(?:{_PART} ?(?:[\"″”s]|'')?)?)?"),
}
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_CLOCK = re.compile(
    r"(.*?)(?:(?:T|,? (?:AT )?|_)(\d\d?)[:H](\d\d)(?:[:M](\d\d(?:[.,]\d+)?)S?|M)? ?([AP]M)?)?"
    r" ?(?:Z|UTC?|GMT)?(?:(?<=[\dMCT ])([-+]\d\d:\d\d))?"
)


class AmbiguousError(ValueError):
    """Text with two readings. Its message says which, to follow "is ambiguous:"."""


def number(text: str, unit: str = "", hemispheres: str = "") -> float:
    """In `unit`, from such as `74 MHz`, `1,2 km`, `5h34m` or `26°49′ S`.

    `hemispheres` has the letters that may stand for plus and for minus, as in "NS".
    """
    text = " ".join(text[:100].replace("−", "-").replace("–", "-").replace("\u2126", "Ω").split())
    if len(text) > 60:
        raise ValueError
    for sign, letter in zip((1, -1), hemispheres, strict=False):
        word = {"N": "north", "S": "south", "E": "east", "W": "west"}[letter]
        named = re.fullmatch(rf"(?:{word}|{letter}) ?(.+)|(.+?) ?(?:{word}|{letter})", text, re.IGNORECASE)
        # In 26d49m29s the s is for seconds.
        if named and not re.search(r"m ?[\d.,]+ ?s$", text):
            size = named[1] or named[2]
            if size.startswith("-"):
                raise AmbiguousError("it has both a minus sign and a hemisphere, so give only one")
            return sign * number(size, unit)
    if unit in _SEXAGESIMAL and (match := _SEXAGESIMAL[unit].fullmatch(text)):
        whole, minutes, seconds = (_plain(part or "0") for part in match.groups()[1:])
        if max(minutes, seconds) >= 60:
            raise ValueError
        return (whole + minutes / 60 + seconds / 3600) * (-1 if match[1] == "-" else 1)
    if unit == "s" and (parts := _parts_of_duration(text)):
        return sum(number(part, unit) for part in parts)
    if not (match := _WITH_UNIT.fullmatch(text)):
        return _plain(text)
    if unit == "K" and match[2].lower() in ("°c", "c"):
        return round(_plain(match[1]) + _CELSIUS_K, 9)
    factors = _PREFIXED.get(unit, {})
    if (factor := factors.get(match[2], factors.get(match[2].lower()))) is None:
        raise ValueError
    return _plain(match[1]) if factor == 1 else float(f"{_plain(match[1]) * factor:.15g}")


def _parts_of_duration(text: str) -> list[str]:
    """Of one that has several, such as `1 h 30 min` or `1:30:00`."""
    if re.fullmatch(r"\d+:\d\d", text):
        raise AmbiguousError("it may be hours and minutes, or minutes and seconds, so write such as 1 h 30 min")
    if clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", text):
        return [size + unit for size, unit in zip(clock.groups(), "hms", strict=True)]
    part = r"\d+(?:[.,]\d+)? ?[a-df-zA-DF-Z][a-zA-Z]*"
    return re.findall(part, text) if re.fullmatch(f"{part}(?: ?{part})+", text) else []


def _plain(text: str) -> float:
    # A decimal comma is taken, unless it could be a thousands separator.
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise AmbiguousError("its comma may mark decimals or thousands, so write the number without one")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}((,\d{3})+(\.\d+)?|([ '’]\d{3})+([.,]\d+)?)", text):
        text = re.sub("[ '’]" if re.search("[ '’]", text) else ",", "", text)
    return float(text.replace(",", "."))


def moment(text: str) -> datetime:
    """In UTC unless it names an offset, from ISO 8601 or such as `9 Mar 2025 04:20` and `09.03.2025`."""
    text = " ".join(text[:100].upper().split())
    if re.search(r"[ T]\d\d?(:\d\d)?[.,]\d", text) and not re.search(r"[A-Z]{3} \d\d?,\d{4}", text):
        raise ValueError  # as in 12.30, which Python would take for a fraction of a second
    try:
        found = datetime.fromisoformat(text.removesuffix("UTC").strip())
    except ValueError:
        found = _spelt_out(text)
    return found.replace(tzinfo=UTC) if found.tzinfo is None else found.astimezone(UTC)


def _spelt_out(text: str) -> datetime:
    match = _CLOCK.fullmatch(text)
    assert match is not None  # every part of it is optional
    date, hours, minutes, seconds, half, offset = match.groups("")
    hour = int(hours or 0)
    if half:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + 12 * (half == "PM")
    year, month, day = _year_month_day(date)
    return datetime.fromisoformat(f"{year}-{month:02}-{day:02}T{hour:02}:{minutes or '00'}:{seconds or '00'}{offset}")


def _year_month_day(text: str) -> tuple[int, int, int]:
    text = re.sub(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? |(?<=\d)(ST|ND|RD|TH)\b", "", text)
    parts = re.findall(r"\d+|[^\d\s.,/-]+", text)
    numbers = [int(part) for part in parts if part.isdecimal()]
    years = [place for place, part in enumerate(parts) if part.isdecimal() and len(part) == 4]
    if len(parts) != 3 or years not in ([0], [2]):
        raise ValueError
    year = numbers.pop(0 if years == [0] else -1)
    if len(numbers) == 1:
        word = next(part.lower() for part in parts if not part.isdecimal())
        (month,) = [place for place, name in enumerate(_MONTHS, 1) if len(word) >= 3 and name.startswith(word)]
        return year, month, numbers[0]
    first, second = numbers
    if years == [0]:
        return year, first, second
    if "." in text or first > 12 or first == second:  # only those who put the day first write dots
        return year, second, first
    if second > 12:
        return year, first, second
    raise AmbiguousError("day and month could be either way round, so give it written like 2025-03-09 or 9 Mar 2025")
