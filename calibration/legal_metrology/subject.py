"""A regulation, as something whose changes are looked over."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Q
from django.urls import reverse
from rest_framework import serializers

from calibration.legal_metrology.models import MAX_CLASSES, Regulation
from calibration.legal_metrology.tables import OF_ITEM, class_title, dependencies
from calibration.proposals.subjects import SUBJECTS, Line, Subject, as_is, yes_or_no
from lims.accounts.models import User
from lims.api.fields import Sent, refuse_unknown, text
from lims.audit.services import audit
from lims.core.forms.rows import MAX_ROWS, Row
from lims.core.text import NOTHING, Text
from lims.core.text.entries import Entry
from lims.core.text.language import in_both
from lims.orders.models import Service

_CELL = Text("{label} {value}", "{label} {value}")
_ROW = Text("{title}: {where}", "{title}：{where}")
_CHECK = Text("Check “{name}”", "检查项目“{name}”")
_ASKED = Text("Required", "须检查")


def _rows(**options: Any) -> serializers.ListField:
    row = serializers.DictField(child=serializers.CharField(allow_blank=True, trim_whitespace=False))
    return serializers.ListField(child=row, max_length=MAX_ROWS, **options)


def _names(most: int, help_text: str) -> serializers.ListField:
    name = serializers.CharField(max_length=60)
    return serializers.ListField(child=name, max_length=most, required=False, help_text=help_text)


class RegulationValues(Sent):
    is_in_force = serializers.BooleanField(required=False, help_text="False stops the procedure verifying.")
    code = text(60)
    title = text(200)
    title_en = text(200)
    longest_months = serializers.IntegerField(required=False)
    classes = _names(MAX_CLASSES, "The best first.")
    class_field = text(60, "The key of the item's data that holds its marked class.")
    may_pass_lower = serializers.BooleanField(required=False)
    depends_on = _names(100, "Keys of the item's data, and `point.nominal` for the point.")
    limits = serializers.DictField(child=_rows(), required=False, help_text="All the rows, by quantity.")
    checks = _rows(required=False, help_text="All that the technician checks beside the appearance.")


def _listed(texts: Sequence[Text]) -> Text:
    return Text(", ".join(t.en for t in texts), "，".join(t.zh for t in texts)) if texts else NOTHING


def _cells(columns: Sequence[Entry], row: Row) -> list[Text]:
    return [
        c.show(row[c.key]) if c.choices else _CELL.format(label=c.label, value=c.show(row[c.key]))
        for c in columns
        if row.get(c.key)
    ]


def _row(title: Text, columns: Sequence[Entry], row: Row) -> tuple[Text, Text]:
    """What it holds for is its label, so that a changed limit stands beside the old one."""
    conditions = [column for column in columns if column.key == "at" or column.key.startswith(OF_ITEM)]
    where, said = _cells(conditions, row), _cells([c for c in columns if c not in conditions], row)
    return _ROW.format(title=title, where=_listed(where)) if where else title, _listed(said or [_ASKED])


def _of_tables(regulation: Regulation) -> Iterator[tuple[Text, Text]]:
    tables = regulation.tables
    for quantity in regulation.method.quantities:
        for row in regulation.limits.get(quantity.key, []):
            yield _row(quantity.title, tables.limit_columns(quantity), row)
    for row in regulation.checks:
        yield _row(_CHECK.format(name=row["name"]), tables.check_columns[1:], row)


def _refuse_unknown_cells(regulation: Regulation) -> None:
    """Also of rows that carry over: without a column, one would hold for items that it was not meant for."""
    tables, quantities = regulation.tables, {each.key: each for each in regulation.method.quantities}
    refuse_unknown(regulation.limits, quantities, "limits.")
    parts = {f"limits.{k}": (tables.limit_columns(quantities[k]), v) for k, v in regulation.limits.items()}
    for name, (columns, rows) in (parts | {"checks": (tables.check_columns, regulation.checks)}).items():
        for index, row in enumerate(rows):
            refuse_unknown(row, (column.key for column in columns), f"{name}.{index}.")


class Limits(Subject[Regulation]):
    kind, model, fields, sent = "regulation", Regulation, Regulation.FIGURES, RegulationValues
    name = Text("Regulation and limits: {procedure}", "检定规程及限值：{procedure}")
    is_of_a_procedure = True

    def address(self, key: str) -> str:
        return reverse("regulation", args=[key])

    def edit_address(self, key: str) -> str:
        return reverse("edit_regulation", args=[key])

    def read_sent(self, key: str, sent: dict[str, Any]) -> Regulation:
        regulation = super().read_sent(key, sent)
        regulation.read_frame()
        _refuse_unknown_cells(regulation)
        return regulation

    def store(self, actor: User, version: Regulation, before: Regulation, **details: Any) -> None:
        version.save()
        # The units are the procedure's, and nobody typed them.
        pairs = {
            name: [getattr(before, name), getattr(version, name)] for name in self.fields if name != "units"
        }
        changes = {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}
        audit(actor, "regulation_confirmed", version, changes, reason=version.reason, **details)

    def runs(self, key: str) -> Q:
        return Q(procedure=key, service=Service.VERIFICATION)

    def lines(self, version: Regulation) -> Iterator[Line]:
        if not version.code:
            return
        entries = dependencies(version.method)
        said = {
            "is_in_force": yes_or_no(version.is_in_force),
            **{
                name: as_is(getattr(version, name))
                for name in ("code", "title", "title_en", "longest_months")
            },
            "classes": _listed([class_title(name) for name in version.classes]),
            "class_field": entries.get(version.class_field, NOTHING),
            "may_pass_lower": yes_or_no(version.may_pass_lower) if version.class_field else NOTHING,
            "depends_on": _listed([entries.get(key) or as_is(key) for key in version.depends_on]),
        }
        for name, value in said.items():
            yield name, in_both(Regulation.label(name)), value
        seen: Counter[Text] = Counter()
        for label, cells in _of_tables(version):
            seen[label] += 1
            yield f"{label.en}.{seen[label]}", label, cells


LIMITS = SUBJECTS[Limits.kind] = Limits()
