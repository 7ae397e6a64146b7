"""The filter by verdict, which every list of judged work shares."""

from collections.abc import Sequence

import django_filters
from django import forms
from django.db.models import F, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from lims.core.lists.queries import any_of, fetched_by, few_ids, row_by_row
from lims.core.lists.search import Search
from lims.core.verdicts import VERDICT_OF_KIND, Verdict


class VerdictSearch(Search):
    """A list names its `verdict_field`, or overrides `judged`. One with no verdict in it has no filter."""

    verdict_field = "verdict"
    verdict = django_filters.ChoiceFilter(
        label=_("Verdict"), choices=Verdict.choices, method="has_verdict", empty_label=_("All")
    )

    def judged(self, verdicts: Sequence[str]) -> list[Q]:
        """The ways in which a row may have one of these verdicts. Each must start from an index."""
        return [Q(**{f"{self.verdict_field}__in": verdicts})]

    def has_verdict(self, rows: QuerySet, name: str, verdict: str) -> QuerySet:
        every, ways = rows.model._base_manager, self.judged([verdict])
        if (ids := few_ids(every.filter(way) for way in ways)) is not None:
            return rows.filter(fetched_by(ids))
        found = (any_of(every.filter(way, pk=OuterRef("pk"))) for way in ways)
        return rows.filter(row_by_row(Q(*found, _connector=Q.OR)))

    def offers_verdicts(self) -> bool:
        ways = self.judged(Verdict.values)
        return bool(self.data.get("verdict")) or any(self.queryset.filter(way).exists() for way in ways)

    def get_form_class(self) -> type[forms.Form]:
        form: type[forms.Form] = super().get_form_class()
        if self.is_shown and not self.offers_verdicts():
            del form.base_fields["verdict"]
        return form


def _kinds_with(verdicts: Sequence[str]) -> list[str]:
    return [kind for kind, verdict in VERDICT_OF_KIND.items() if verdict in verdicts]


class FiledVerdictSearch(VerdictSearch):
    def judged(self, verdicts: Sequence[str]) -> list[Q]:
        return [Q(kind__in=_kinds_with(verdicts))]


class OrderVerdictSearch(VerdictSearch):
    """An order has the verdict of each of its items. It needs `with_progress`."""

    def judged(self, verdicts: Sequence[str]) -> list[Q]:
        own = {"verdict__in": verdicts, "state": "issued", "customer": F("customer")}
        ways = [Q(**{f"items__runs__certificate__{name}": value for name, value in own.items()})]
        if kinds := _kinds_with(verdicts):
            ways.append(
                Q(items__filed_certificates__kind__in=kinds, items__filed_certificates__is_void=False)
            )
        return ways

    def has_verdict(self, rows: QuerySet, name: str, verdict: str) -> QuerySet:
        # Of several certificates that were filed for one item, only the latest counts.
        counted = row_by_row(Q(**{f"{verdict}_count__gt": 0}))
        return super().has_verdict(rows, name, verdict).filter(counted)


class InstrumentVerdictSearch(VerdictSearch):
    """An instrument has the verdict of its latest document for its present owner."""

    def judged(self, verdicts: Sequence[str]) -> list[Q]:
        return [Q(last_calibrations__verdict__in=verdicts, last_calibrations__customer=F("customer"))]
