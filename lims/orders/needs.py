"""Asking at the counter for data that an item's calculation will need, such as a flask's neck diameter."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.instruments.models import Instrument
from lims.orders.details import serials_in_short


def _description(instrument: Instrument) -> dict[str, str]:
    return {e.key: instrument.item.get(e.key, "") for e in instrument.kind.entries if e.required}


def last_like(instrument: Instrument, entry: Entry) -> Instrument | None:
    """The latest of its description that has this entry: of the same maker, if there is one."""
    described = {f"item__{key}__iexact": text for key, text in _description(instrument).items()}
    alike = Instrument.objects.unmerged().filter(
        procedure=instrument.procedure, item__has_key=entry.key, **described
    )
    return (alike.filter(maker=instrument.maker).first() if instrument.maker else None) or alike.first()


@dataclass(frozen=True)
class Need:
    entry: Entry
    lacking: list[Instrument]

    @property
    def has_one_answer(self) -> bool:
        """Items of several sizes cannot share what is typed once."""
        return all(_description(each) == _description(self.lacking[0]) for each in self.lacking)

    @property
    def warning(self) -> str:
        message = _("%(label)s is not known for: %(serials)s. Its calculation will need that.")
        serials = serials_in_short([each.serial_number for each in self.lacking])
        return message % {"label": local(self.entry.label), "serials": serials}


class NeedError(ValidationError):
    """The question for a need. `offered` is the last like item's answer, if there is one."""

    def __init__(self, need: Need) -> None:
        like = last_like(need.lacking[0], need.entry)
        self.offered: str = like.item[need.entry.key] if like else ""
        if like:
            message = _(
                "The calculation needs this. The last like item, %(item)s, has %(value)s: "
                "check it, and save again."
            )
            item = f"{like.serial_number} {like.maker}".strip()
            question = message % {"item": item, "value": local(need.entry.show(self.offered))}
        else:
            question = _("The calculation needs this. Enter it, or tick that it will be measured later.")
        super().__init__(question, code="question")


def needs_of(instruments: Sequence[Instrument]) -> list[Need]:
    found: dict[tuple[str, str], Need] = {}
    for instrument in instruments:
        for entry in instrument.kind.entries:
            if entry.is_needed and not instrument.item.get(entry.key):
                found.setdefault((instrument.procedure, entry.key), Need(entry, [])).lacking.append(
                    instrument
                )
    return list(found.values())


def ask_for(needs: Sequence[Need]) -> None:
    if questions := {f"item.{need.entry.key}": NeedError(need) for need in needs if need.has_one_answer}:
        raise ValidationError(questions)
