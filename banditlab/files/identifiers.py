"""Columns that say which row this is, or when it was written, and not what an item is like."""

import re
from collections.abc import Sequence

import numpy as np

from banditlab.arrays import Vector

ROW_NUMBER, IDENTIFIER, TIMESTAMP, LINK = "numbers the rows", "identifier", "date or time", "link"

_ROW_TITLE = re.compile(
    r"(?i:|#|unnamed.*|index|idx|row|rownum|no\.?|nr\.?|(.*[ _])?id|row[ _]\w+|vertex|point)"
    r"|.*[a-z]I[dD]"
)
# The patterns below match a title's `words`.
_ITEMS = (
    "item|product|movie|film|book|song|track|game|app|article|business|listing|recipe|video|anime"
    "|joke|ad|arm|variant|beer|wine|hotel|restaurant|place|course|show|album|offer|content|dish"
)
_USERS = (
    "user|customer|reviewer|rater|visitor|session|member|voter|client|respondent|participant"
    "|profile|account|buyer|viewer|reader|judge|critic|taster|person|player|student|subject"
)
_ITEM = re.compile(
    rf"(({_ITEMS}) ?(id|name|title|code|key|no|number)?|name|title|sku|asin|isbn\d*|iid)"
)
_USER = re.compile(rf"(\w+ )?({_USERS}) ?(id|name|no|number|key|hash)?|uid|e ?mail|your name")
_NAME = re.compile(rf"(({_ITEMS}|display|full) ?)?(name|title)|{_ITEMS}|label|nom|nombre|titel")
_PROSE = re.compile(r"\b(description|desc|comments?|notes?|review|summary|text|overview|body)$")
_ID = re.compile(
    r"^id\b|\b(ids?|u?uid|guid|sku|isbn|issn|ean|upc|gtin|mpn|asin|vin|doi|bar ?code|hash|md5|pk"
    r"|zip|zip ?code|post ?code|postal( code)?|pin ?code|plz|fips|serial( number| no)?)( ?\d+)?$"
)
_NUMERIC_ID = re.compile(
    rf"^({_ITEMS}|{_USERS}|order|invoice|ref)( ?(no|nr|num|number|key))?$|^\w+id$"
    r"|(code|\b(tele)?phone( number| no)?|\bfax|\btel)$"
)
_ENDS_IN_ID = re.compile(
    r"(paid|acid|bid|grid|valid|liquid|solid|hybrid|lipid|humid|fluid|rapid|covid|[a-z]{2}oid"
    r"|^mid|^kid|^aid|^said|rigid|vivid|amid|orchid|squid)$"
)
_ID_IF_DISTINCT = re.compile(r"(\b(no|nr|num|number|key|ref|reference|idx|seq)|nummer)$")
_TIME = re.compile(
    r"\b(date|datetime|time|ts|created|updated|modified|epoch|datum|at|added|published|posted|released)\b|(date|time)$"
)
_QUANTITY = re.compile(
    r"price|cost|preis|prix|precio|size|weight|\bage\b|year|count|amount|total|votes|views|sales"
    r"|salary|income|revenue|budget|gross|population|area|length|height|width|dose|level|mileage"
    r"|temp|speed|distance|duration|seconds|\bms\b|bytes|value|quantity|qty|installs|downloads|followers|streams"
)
_MONTH = (
    r"(jan(uary?)?|feb(ruary?)?|mar(ch)?|apr(il)?|ma[yi]|jun[ei]?|jul[yi]?|aug(ust)?|sep(t|tember)?"
    r"|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?)\.?"
)
_DATE = re.compile(
    r"(\w{3,9},? )?((19|20)\d\d[-/.]\d\d?[-/.]\d\d?|\d\d?([-/.]) ?\d\d?\4 ?(\d\d){1,2}"
    rf"|\d\d?(st|nd|rd|th|\.)?[- ]{_MONTH},?[- ]\d+|{_MONTH}[- ]\d+)([ T,].{{0,30}})?"
    r"|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?|(19|20)\d\d-[01]\d|[01]?\d/(19|20)\d\d",
    re.I,
)
_LINK = re.compile(
    r"(\w+://|www\.|/\w).*|[^\s@]+@[^\s@]+\.\w+|\S+\.(jpe?g|png|gif|webp|svg|html?|pdf)", re.I
)
_MANY = 20  # so many rows do not count upwards by chance


def words(title: str) -> str:
    """Return a title in small letters, with one space between its words: movieId is "movie id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).replace("#", " number ")
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def is_titled_as_row_number(title: str) -> bool:
    """Tell whether a column's title is one that row numbers and ids go by."""
    return _ROW_TITLE.fullmatch(title) is not None


def is_titled_as_item(title: str) -> bool:
    """Tell whether a title is one such as item_id, movie or name."""
    return _ITEM.fullmatch(words(title)) is not None


def is_titled_as_user(title: str) -> bool:
    """Tell whether a title is one such as user_id or reviewer."""
    return _USER.fullmatch(words(title)) is not None


def is_titled_as_name(title: str) -> bool:
    """Tell whether a title is one such as name or product_title."""
    return _NAME.fullmatch(words(title)) is not None


def is_titled_as_prose(title: str) -> bool:
    """Tell whether a title is one such as description or comment."""
    return _PROSE.search(words(title)) is not None


def are_ids(values: Vector) -> bool:
    """Tell whether values are whole numbers that all differ."""
    return bool((values == values.round()).all()) and len(np.unique(values)) == len(values)


def counts_up(values: Vector) -> bool:
    """Tell whether values count the rows, from 0 or 1."""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def kind_of_text(title: str, sample: Sequence[str]) -> str | None:
    """Return what a column is, if its title or its first cells show it to be no feature."""
    for kind, pattern in ((TIMESTAMP, _DATE), (LINK, _LINK)):
        if 2 * sum(pattern.fullmatch(cell[:200]) is not None for cell in sample) > len(sample):
            return kind
    if re.search(r"time ?stamp", words(title)):
        return TIMESTAMP
    is_flag = words(title).startswith(("has ", "is "))
    return IDENTIFIER if _ID.search(words(title)) and not is_flag else None


def kind_of_numbers(
    title: str, values: Vector, sample: Sequence[str], is_first: bool
) -> str | None:
    """Return what a column of numbers without its gaps is, if it measures nothing."""
    name, low, high = words(title), values.min(), values.max()
    if re.search(r"time ?stamp", name):
        return TIMESTAMP
    is_quantity = _QUANTITY.search(name) is not None
    # Past 20,000 lie a spreadsheet's days, dates such as 20240131, and seconds since 1970.
    least = 1e8 if "time" in name else 2e4
    if _TIME.search(name) and np.median(values) >= least and not is_quantity:
        return TIMESTAMP
    if not (values == values.round()).all():
        return None
    if is_titled_as_row_number(title) and (title or is_first) and are_ids(values):
        return ROW_NUMBER
    is_id = _ID.search(name) or (_NUMERIC_ID.search(name) and not _ENDS_IN_ID.search(name))
    is_flag = low >= 0 and high <= 1 and not is_titled_as_row_number(title)
    if is_id and not is_flag:
        return IDENTIFIER
    if is_quantity or low < 0:
        return None
    if (
        _ID_IF_DISTINCT.search(name)
        and are_ids(values)
        and (len(values) >= _MANY or low >= 100 or is_first)
    ):
        return IDENTIFIER
    # Codes are padded with zeros, or are long and all of one length.
    digits = len(f"{low:.0f}") if len(f"{low:.0f}") == len(f"{high:.0f}") else 0
    if digits >= 8 or any(re.fullmatch(r"0\d{3,}", cell) for cell in sample):
        return IDENTIFIER
    return IDENTIFIER if is_first and digits >= 5 and are_ids(values) else None


def may_count_rows(title: str, values: Vector, is_first: bool) -> bool:
    """Tell whether a column that only its values give away is a row number. A price is none."""
    if len(values) <= 2 or _QUANTITY.search(words(title)):
        return False
    if len(values) >= _MANY and counts_up(values[::-1]):
        return True
    if is_first and len(values) >= _MANY:  # perhaps with rows taken out since
        return values[0] >= 0 and bool((np.diff(values) > 0).all()) and are_ids(values)
    stands_out = is_first or len(values) >= _MANY or words(title) in ("rank", "position", "n")
    return stands_out and counts_up(values)
