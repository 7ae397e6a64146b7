"""The face, as something whose changes are looked over."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.urls import reverse
from rest_framework import serializers

from calibration.faces import reading, wording
from calibration.faces.models import Face, Mark
from calibration.proposals.subjects import SUBJECTS, Line, Subject, as_is
from lims.accounts.models import User
from lims.api.fields import Listed, Sent, text
from lims.audit.services import audit
from lims.core.forms.rows import Row
from lims.core.text import Text
from lims.core.text.entries import Entry

_FOR = Text("{what} ({reach})", "{what}（{reach}）")


class Words(Sent):
    zh = serializers.CharField(allow_blank=True)
    en = serializers.CharField(allow_blank=True, required=False)


class VerificationWords(Sent):
    traceability = Words(required=False)
    only_this_item = Words(required=False)
    no_partial_copy = Words(required=False)


class CalibrationWords(VerificationWords):
    interval = Words(required=False)


class Rewordings(Sent):
    """All the laboratory's words for the required declarations. One that is left out has the usual words."""

    calibration = CalibrationWords(required=False)
    verification = VerificationWords(required=False)


class Statement(Words):
    procedure = text(40, "Its key. Leave it out for all.")
    documents = serializers.ChoiceField(
        list(filter(None, wording.DOCUMENTS)), allow_blank=True, required=False
    )


class FormNumber(Sent):
    procedure = text(40, "Its key. Leave it out for all.")
    service = serializers.ChoiceField(list(wording.SERVICES), allow_blank=True, required=False)
    number = serializers.CharField()


class PageMargins(Sent):
    """In millimetres. A side that is left out carries over."""

    top = serializers.IntegerField(required=False)
    bottom = serializers.IntegerField(required=False)
    left = serializers.IntegerField(required=False)
    right = serializers.IntegerField(required=False)


class FaceValues(Sent):
    language = serializers.ChoiceField(list(wording.LANGUAGES), required=False)
    reworded = Rewordings(required=False)
    statements = Listed(child=Statement(), max_length=reading.MOST_STATEMENTS, required=False)
    cover = Listed(child=serializers.ChoiceField(list(wording.COVER_FIELDS)), max_length=20, required=False)
    second_mark = serializers.PrimaryKeyRelatedField(
        queryset=Mark.objects.all(), allow_null=True, required=False, help_text="From `/faces/marks/`."
    )
    second_mark_on = serializers.ChoiceField(list(wording.MARKED), required=False)
    letterhead = serializers.BooleanField(required=False)
    cover_margins = PageMargins(required=False)
    margins = PageMargins(required=False)
    form_number = text(reading.LONGEST_FORM_NUMBER)
    form_numbers = Listed(child=FormNumber(), max_length=reading.MOST_FORMS, required=False)


def _reach(columns: Sequence[Entry], row: Row) -> Text:
    """What a row's choices say that it is for."""
    chosen = [column.show(row[column.key]) for column in columns if column.choices]
    return Text(" · ".join(each.en for each in chosen), " · ".join(each.zh for each in chosen))


class FaceSubject(Subject[Face]):
    kind, model, fields, sent = "face", Face, Face.FIELDS, FaceValues
    name = Text("The documents' face", "证书版式")

    def address(self, key: str) -> str:
        return reverse("face")

    def edit_address(self, key: str) -> str:
        return reverse("edit_face")

    def preview_address(self, proposal_id: int) -> str:
        return f"{reverse('face')}?change={proposal_id}"

    def values(self, version: Face) -> dict[str, Any]:
        return super().values(version) | {"second_mark": version.second_mark_id}

    def build(self, key: str, values: Mapping[str, Any]) -> Face:
        others = {name: value for name, value in values.items() if name != "second_mark"}
        return Face(second_mark_id=values["second_mark"], **others)

    def read_sent(self, key: str, sent: dict[str, Any]) -> Face:
        present = self.current(key)
        return present.next(**sent | {p: getattr(present, p) | sent.get(p, {}) for p in wording.MARGINS})

    def store(self, actor: User, version: Face, before: Face, **details: Any) -> None:
        """Its entry has each line that differs, by the key that `trail` reads."""
        version.save()
        old, new = ({key: said.zh for key, _label, said in self.lines(each)} for each in (before, version))
        changes = {key: [old.get(key), new.get(key)] for key in old | new if old.get(key) != new.get(key)}
        audit(actor, "created", version, changes, reason=version.reason, **details)

    def lines(self, version: Face) -> Iterator[Line]:
        columns = reading.statement_columns()
        for number, row in enumerate(version.statements, 1):
            said = Text("[{reach}]\n{words}", "【{reach}】\n{words}")
            said = said.format(reach=_reach(columns, row), words=wording.sentence_of(row))
            yield f"statement.{number}", wording.STATEMENT.format(number=number), said
        for service, keys in reading.REWORDABLE.items():
            for key in keys:
                label = _FOR.format(what=wording.DECLARATIONS[key], reach=wording.SERVICES[service])
                own = version.reworded.get(service, {}).get(key)
                yield f"reworded.{service}.{key}", label, wording.rewording(own)
        mark = version.second_mark
        yield "second_mark", wording.SECOND_MARK, wording.picture_named(mark.file.sha256 if mark else "")
        yield "second_mark_on", wording.MARKED_ON, wording.MARKED[version.second_mark_on]
        yield from wording.layout_lines(self.values(version))
        columns = reading.form_columns()
        for row in version.form_numbers:
            label = _FOR.format(what=wording.FORM_NUMBER, reach=_reach(columns, row))
            yield f"form_numbers.{row['procedure']}.{row['service']}", label, as_is(row["number"])


FACE = SUBJECTS[FaceSubject.kind] = FaceSubject()
