"""What a column's name says that it holds."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache

from irradia.errors import stop
from irradia.extension.catalogue import installed
from irradia.reading.quantities import rain, units
from irradia_schemas import Column, wavelength_name, wavelength_of

_STAMP_PARTS = {
    "year": "year yr yyyy yy ano anio annee an jahr anno 年 년 год",
    "month": "month mon mo mes mois monat mese 月 월 месяц",
    "day": "day dy dd dia jour tag giorno 日 일 день",
    "doy": "doy yday dayofyear julianday jday julian diajuliano",
    "hour": "hour hr hh h hora heure stunde hourending 時 时 시 час",
    "minute": "minute min mi mn minuto 分 분",
    "second": "second sec ss segundo seconde sekunde",
}
_TIME_WORDS = (
    r"time|date|stamp|fecha|datum|zeit|horodat|^ts$|^dt$|epoch|period|hhmm|yyyy|^(utc|gmt|[ecmph]st)$|^temps$"
    r"|^y[yr] ?(ddd|doy)$|^(일시|날짜|시각|年月日時?|日時|日付|時刻|时间|時間|日期|дата|время)"
)

# Radiation is recognised by a word, since names carry the sensor too. These words mark something else.
_NOT_MEASURED = re.compile(
    r"\b(clear\w*|cs|extra\w*|toa|etrn?|pot|potential|reflect\w*|refl|upwelling|up|out|outgoing|albedo|rear|back\w*"
    r"|accum\w*|cum\w*|std\w*|sd|dev|sigma|max\w*|min|minimum|flags?|qc|qf|quality|source|uncert\w*|illum\w*|lux|uv\w*"
    r"|par|ir|longwave|lw|net|temp\w*|mv|volt\w*|raw|ratio|fraction|index|low|high|hi|peak|q\d*$|q\d+|model\w*|calc\w*"
    r"|pred\w*|forecast|error|count|status|units?|eff|angle|power|current|pressure|id)\b"
)
_TILTED = re.compile(
    r"\b(tilt\w*|g?poai?|gti|inc|inclin\w*|geneigt\w*|plane|array|module?|modulebene|panel|vertical|i"
    r"|\d+ ?(deg |degrees )?(south|north|east|west)|tracking)\b|傾斜|倾斜|斜面|경사"
)
_ANY_RADIATION = re.compile(
    r"\b(g?poai?|gti|glob\w*|g i|irr\w*|radia\w*|rad|solar|pyranomet\w*)\b|strahlung|日射|辐射|일사"
)
_RADIATION = {
    "dhi": r"\b(dhi|diff?h?|dfhi|diffus\w*|difus\w*|gd h|himmelsstrahlung)\b|散乱|散射|산란",
    "dni": r"\b(dni|bni|dir[hn]?|dire[ct]?t[aeo]?|direkt\w*|beam|gb n|pyrheliomet\w*)\b|直達|直射|直接辐射|직달",
    "ghi": r"\b(ghi|glob\w*|g h|swd|pyranomet\w*)\b|全天日射|总辐射|全天空日射|전천일사",
}
_NORMAL_TO_THE_SUN = re.compile(r"norm|\b(dni|bni|dirn|n|nip|chp ?1?|pyrheliomet\w*)\b")
_ON_THE_HORIZONTAL = re.compile(r"horiz|\b(bhi|hor|h|dirh|diff?h)\b")
# Lengths are not among the units that names are split at, since "2 m" is a height and "in" a direction.
_SNOW_DEPTH = r"(snow ?(depth|height)|schneehohe|積雪|적설)( (m|cm|mm|in|inch|inches|ft))?( avg)?"
_WIND = re.compile(r"\b(wind\w*|viento|vento?|gust|wd|hi)\b")
_CLEAR_SKY = re.compile(r"\b(clear ?sky|clear|cs)\b")
_FILLERS = re.compile(
    r"\b(avg|average|mean|daily|hourly|tot|total|sum|media|moyenne|mittel|smp|de|del|du|la|l|d|of|at|\d+ ?m)\b"
)
_EXTREME = re.compile(r"\b(max|min)(?:imum|ima|imale)?\b|^(max|min)(?=temp)|(?<=temp)(max|min)$|^(hochst|tiefst)")


@lru_cache(maxsize=4096)
def words(name: Hashable) -> str:
    """A name in plain lower-case words, without accents."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", str(name)[:200]))
    text = unicodedata.normalize("NFC", "".join(c for c in text if not unicodedata.combining(c)))
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def stamp_part(name: object) -> str | None:
    """ "year", "month" and so on for a part of a stamp; "time" for any other name of a date or a time."""
    without_remark = words(re.sub(r"[(\[].*", "", str(name)))
    plain = re.sub(r"\b(utc|gmt|local|[ecmphl]st)\b(?: \d+)*", "", without_remark).replace(" ", "")
    part = next((part for part, names in _STAMP_PARTS.items() if plain in names.split()), None)
    return part or ("time" if re.search(_TIME_WORDS, words(name)) else None)


def declared() -> dict[str, Column]:
    """The quantities that Irradia and its plugins declare, by name."""
    return {column.name: column for column in installed().columns.values()}


@lru_cache(maxsize=4)
def _by_spelling(columns: tuple[tuple[str, tuple[str, ...]], ...]) -> dict[str, str]:
    # In reverse, so that Irradia's own spellings, which come first, outrank a plugin's.
    return {words(text).replace(" ", ""): name for name, spellings in columns[::-1] for text in (*spellings, name)}


def input_name(name: str) -> str:
    """What a record calls a column that the user keeps: its name, with `_` for spaces and punctuation."""
    return re.sub(r"\W+", "_", name).strip("_") or name


def quantity_of(name: object) -> str | None:
    """The quantity that a name suggests, if any. Its unit and its values may still say otherwise."""
    columns = declared()
    if str(name) in columns:
        return str(name)
    if wavelength := wavelength_of(name):
        return wavelength_name(wavelength)
    text = words(units.split_name(str(name))[0])
    if re.fullmatch(_SNOW_DEPTH, text):
        return "snow_depth"
    spelt = _by_spelling(tuple((column.name, tuple(column.spellings)) for column in columns.values()))
    if text.replace(" ", "") in spelt:
        return spelt[text.replace(" ", "")]
    if spelt.get(_FILLERS.sub("", words(rain.split_name(str(name))[0])).replace(" ", "")) == "precipitation":
        return "precipitation"
    extreme = _EXTREME.search(text)
    core = _FILLERS.sub("", _EXTREME.sub("", text)).replace(" ", "")
    if core in spelt and extreme is None:
        return spelt[core]
    if extreme and spelt.get(core) == "temp_air":
        return "temp_air_max" if extreme[0][:3] in ("max", "hoc") else "temp_air_min"
    return _radiation_in(text)


def _radiation_in(text: str) -> str | None:
    text = re.sub(r"\b(ghi|dni|dhi|poa|gti)(?=\d)", r"\1 ", text)  # a sensor's number
    text = re.sub(r"\b\d+ min\b", "", text)  # a step, not a minimum
    if _NOT_MEASURED.search(text):
        return None
    component = next((quantity for quantity, pattern in _RADIATION.items() if re.search(pattern, text)), None)
    if _TILTED.search(text) and not (component == "dni" and _NORMAL_TO_THE_SUN.search(text)):
        return "poa_global" if component in (None, "ghi") and _ANY_RADIATION.search(text) else None
    if component == "dni" and _WIND.search(text):
        return None
    if component == "dni" and _ON_THE_HORIZONTAL.search(text) and not _NORMAL_TO_THE_SUN.search(text):
        return "bhi"
    return component


def says_global(name: str) -> bool:
    """Whether a name says more than "radiation"."""
    return bool(re.search(_RADIATION["ghi"], words(name)))


def says_horizontal(name: str) -> bool:
    return bool(_ON_THE_HORIZONTAL.search(words(name)))


def says_normal(name: str) -> bool:
    """Whether the name of a beam says that it is normal to the sun. "Direct" alone leaves that open."""
    return bool(_NORMAL_TO_THE_SUN.search(words(name)))


def says_other_radiation(name: str) -> bool:
    """Whether a name marks light that cannot be GHI, such as a clear sky's or a reflection."""
    text = re.sub(r"\b(ac)?cum\w*", "", words(name))  # a running sum can be
    return bool(_NOT_MEASURED.search(text) or _TILTED.search(text))


def clear_sky_columns(names: list[str]) -> dict[str, str]:
    """A satellite file's columns of clear-sky GHI and DNI."""
    found: dict[str, str] = {}
    for name in names:
        stem = words(units.split_name(name)[0])
        quantity = quantity_of(_CLEAR_SKY.sub("", stem))
        if _CLEAR_SKY.search(stem) and quantity in ("ghi", "dni"):
            found.setdefault(f"{quantity}_clear_sat", name)
    return found


def find(wanted: str, names: Iterable[str]) -> str | None:
    """The column that a user means: by its exact name, or else whatever its case, spaces and unit."""
    names = list(names)
    if wanted in names:
        return wanted
    close = [name for name in names if input_name(name) == wanted]
    if not close and words(wanted):
        close = [n for n in names if words(wanted) in (words(n), words(units.split_name(n)[0]))]
    return close[0] if len(close) == 1 else None


def require(wanted: str, names: list[str], source: str) -> str:
    """As `find`, for a column that must be there."""
    if (found := find(wanted, names)) is None:
        cause = f"{source} has no column '{wanted}'. Its columns are: {listed(names)}."
        raise stop("no-such-column", cause, file=source, column=wanted, columns=names[:100])
    return found


def listed(names: Sequence[str]) -> str:
    return ", ".join(f"'{name[:50]}'" for name in names[:25]) + (", ..." if len(names) > 25 else "")
