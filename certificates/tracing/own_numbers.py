"""Telling that a standard's certificate is one of the laboratory's own, from what is typed on it."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import QuerySet

from certificates.models import Certificate
from lims.core.text import narrow
from lims.laboratory.models import Laboratory
from lims.numbering.spelling import number_key

_OURSELVES = (
    *("本实验室", "本所", "本院", "本中心", "本单位", "本公司", "本站", "自校", "内部校准", "内校"),
    "inhouse",
)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, narrow(text).casefold()))


def names_us(issuer: str, content: Mapping[str, Any], laboratory: Any) -> bool:
    """By the laboratory's name on that certificate or today, perhaps with a department after it."""
    then = content["laboratory"]
    names = [then["name"], then.get("name_en", "")]
    names += [laboratory.name, laboratory.name_en] if laboratory else []
    return _letters(issuer).startswith((*filter(None, map(_letters, names)), *_OURSELVES))


def is_claimed(issuer: str, standard_number: str, content: Mapping[str, Any], laboratory: Any) -> bool:
    """Whether a number that is the same is more than chance. Another institute may number as we do."""
    serial = _letters(content["instrument"]["serial_number"])
    return names_us(issuer, content, laboratory) or bool(serial and serial == _letters(standard_number))


def namesakes(numbers: Iterable[str]) -> QuerySet[Certificate]:
    return Certificate.objects.filter(number_key__in=set(map(number_key, numbers)))


def namesake(number: str) -> Certificate | None:
    """The laboratory's certificate of that number, valid or not."""
    return namesakes([number]).select_related("submission").first()


def borne(number: str, issuer: str, standard_number: str) -> Certificate | None:
    """The laboratory's certificate that a standard's certificate says it is."""
    own = namesake(number)
    return own if own and is_claimed(issuer, standard_number, own.content, Laboratory.current()) else None


def stands_for(source: Certificate | None, own: Certificate) -> bool:
    """Whether it is that certificate, or an amendment of it."""
    while source and source != own:
        source = source.replaces
    return source is not None
