"""A date's parts as one string, in TIMEX3's form: 2019-03-05T15:30, with X for a digit that is not given."""

import re
from collections.abc import Mapping

_CLOCK = re.compile(r"([0-9]{1,2})((?::[0-9]{2}){1,2})")
_WHOLE_DATE = re.compile(r"[0-9]{4}(?:-[0-9]{2}){1,2}")
_AFTER_NOON, _NIGHT, _NOON = re.compile("下午|午后|黄昏|晚|夜"), re.compile("晚|夜|凌晨"), re.compile("中午|正午")
_COMMON_ERA = re.compile("[公西]元前?|前")
_SMALL_HOURS = 5
_ROLES = "year", "month", "day"


def date_value(parts: Mapping[str, str]) -> str | None:
    """From the concept in each role. None if no year, month, day or time is a number."""
    time, era = parts.get("time", ""), parts.get("era", "")
    year, month, day = (part if re.fullmatch("[0-9]+", part := parts.get(role, "")) else "" for role in _ROLES)
    if _WHOLE_DATE.fullmatch(time):
        return time
    if era and not _COMMON_ERA.fullmatch(era):  # The years of a reign.
        year = ""
    fields = [_year(year, era), *(part.zfill(2) if part else "XX" for part in (month, day))]
    date = "-".join(fields[: 3 if day else 2 if month else bool(year)])
    clocks = [_clock(end, parts.get("dayperiod", "")) for end in map(_CLOCK.fullmatch, time.split("~")) if end]
    return "~".join(date + clock for clock in clocks) or date or None


def _year(year: str, era: str) -> str:
    """98年 leaves its century open, unless it has an era."""
    if not year or (len(year) < 3 and not era):
        return year.rjust(4, "X")
    return ("BC" if "前" in era else "") + year.zfill(4)


def _clock(time: re.Match[str], period: str) -> str:
    hour = int(time[1])
    if _NIGHT.search(period) and (hour == 12 or hour < _SMALL_HOURS):
        hour = 24 if hour == 12 and "凌晨" not in period else hour % 12
    elif (_AFTER_NOON.search(period) and hour < 12) or (_NOON.search(period) and hour < _SMALL_HOURS):
        hour += 12
    return f"T{hour:02}{time[2]}"
