"""A procedure's settings, as something whose changes are looked over."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from django.urls import reverse
from rest_framework import serializers

from calibration import settings_rows
from calibration.models import ProcedureSettings
from calibration.procedures.procedure import Procedure, Quantity
from calibration.proposals.subjects import SUBJECTS, Line, Subject, as_is, yes_or_no
from lims.api.fields import Sent, refuse_unknown, texts
from lims.core.forms.rows import Row
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.language import in_both

_TERM = Text("{quantity}: the term {source}{range}", "{quantity}：分量 {source}{range}")
_SCOPE = Text("{quantity}: accredited scope{range}", "{quantity}：认可范围{range}")
_SITE = Text("The scope covers work at the customer's site", "认可范围包含现场校准")


def _rows(help_text: str) -> serializers.DictField:
    row = serializers.DictField(child=serializers.CharField(allow_blank=True, trim_whitespace=False))
    return serializers.DictField(child=serializers.ListField(child=row), required=False, help_text=help_text)


class SettingsValues(Sent):
    coverage = serializers.ChoiceField(ProcedureSettings.COVERAGES[1:], allow_blank=True, required=False)
    digits = serializers.IntegerField(min_value=1, max_value=2, required=False)
    rounding = serializers.ChoiceField(ProcedureSettings.ROUNDINGS, required=False)
    terms = _rows("All the laboratory's own terms, by quantity.")
    scope = _rows("The whole accredited scope, by quantity.")
    covers_site = serializers.BooleanField(required=False)
    constants = texts("By the constant's key.")


def _refuse_unknown_parts(procedure: Procedure, sent: dict[str, Any]) -> None:
    if procedure.has_own_rules:
        refuse_unknown(sent, ("scope", "covers_site", "reason"))
    refuse_unknown(sent.get("constants", ()), (entry.key for entry, _d in procedure.constants), "constants.")
    quantities = {quantity.key: quantity for quantity in procedure.budgeted}
    for part, columns in (("terms", settings_rows.term_columns), ("scope", settings_rows.scope_columns)):
        refuse_unknown(sent.get(part, ()), quantities, f"{part}.")
        for key, rows in sent.get(part, {}).items():
            known = [column.key for column in columns(quantities[key])]
            for index, row in enumerate(rows):
                refuse_unknown(row, known, f"{part}.{key}.{index}.")


def _range(row: Row, unit: str) -> str:
    if not (row.get("low") or row.get("high")):
        return ""
    return f" ({row.get('low') or '-∞'}～{row.get('high') or '∞'}) {unit}".replace("-", "−").rstrip()


def _cells(columns: Sequence[Entry], row: Row) -> Text:
    """A row's figures, without what its label says."""
    shown = [
        column.show(row[column.key])
        if column.kind == "choice"
        else Text("{name} {value}", "{name} {value}").format(
            name=column.label, value=column.show(row[column.key])
        )
        for column in columns
        if row.get(column.key) and column.key not in {"source", "name", "low", "high"}
    ]
    return Text(", ".join(each.en for each in shown), "，".join(each.zh for each in shown))


def _of_quantity(settings: ProcedureSettings, quantity: Quantity) -> Iterator[tuple[Text, Text]]:
    sources = {source.key: settings_rows.source_name(source) for source in quantity.sources}
    for row in settings.terms.get(quantity.key, []):
        name = f" · {row['name']}" if row.get("name") else ""
        source = sources.get(row["source"], row["source"])
        label = _TERM.format(quantity=quantity.title, source=source, range=name + _range(row, quantity.unit))
        yield label, _cells(settings_rows.term_columns(quantity), row)
    for row in settings.scope.get(quantity.key, []):
        label = _SCOPE.format(quantity=quantity.title, range=_range(row, settings_rows.scope_unit(quantity)))
        yield label, _cells(settings_rows.scope_columns(quantity), row)


class Settings(Subject[ProcedureSettings]):
    kind, model, fields, sent = "settings", ProcedureSettings, ProcedureSettings.FIGURES, SettingsValues
    name = Text("Settings: {procedure}", "校准项目设置：{procedure}")
    is_of_a_procedure = may_repeat = True

    def address(self, key: str) -> str:
        return reverse("procedure", args=[key])

    def edit_address(self, key: str) -> str:
        return reverse("edit_procedure", args=[key])

    def read_sent(self, key: str, sent: dict[str, Any]) -> ProcedureSettings:
        present = self.current(key)
        _refuse_unknown_parts(present.method, sent)
        return super().read_sent(key, sent | {"constants": present.constants | sent.get("constants", {})})

    def check(self, version: ProcedureSettings) -> None:
        if version.covers_site is None:
            version.covers_site = self.current(version.procedure).covers_site
        super().check(version)

    def lines(self, version: ProcedureSettings) -> Iterator[Line]:
        coverage = in_both(dict(version.COVERAGES)[version.coverage])
        yield "coverage", Text("Coverage", "包含因子或包含概率"), coverage
        yield "digits", Text("Significant digits of U", "U 的有效数字位数"), as_is(version.digits)
        yield (
            "rounding",
            Text("Rounding of U", "U 的修约"),
            in_both(dict(version.ROUNDINGS)[version.rounding]),
        )
        for entry, _default in version.method.constants:
            yield f"constant.{entry.key}", entry.label, entry.show(version.constant(entry.key))
        seen: Counter[Text] = Counter()
        for quantity in version.method.budgeted:
            for label, figures in _of_quantity(version, quantity):
                seen[label] += 1
                yield f"{label.en}.{seen[label]}", label, figures
        yield "covers_site", _SITE, yes_or_no(version.covers_site)


SETTINGS = SUBJECTS[Settings.kind] = Settings()
