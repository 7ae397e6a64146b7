"""The verdict of an order's item. Like its stage, it names later apps' relations, which it cannot import."""

from django.db import models
from django.db.models import Case, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from lims.core.lists.queries import row_by_row
from lims.core.verdicts import VERDICT_OF_KIND, Verdict


def _rows_of(item: type[models.Model], relation: str) -> QuerySet:
    model = item._meta.get_field(relation).related_model
    assert isinstance(model, type)
    return model._default_manager.filter(order_item=OuterRef("pk"))


def with_verdict(items: QuerySet) -> QuerySet:
    """Each with the `verdict` of its document in force, or else of the latest that was filed for it.

    Only what was made out to the order's customer counts, so the portal may show it.
    """
    # Row by row, or SQLite would start from all of that customer's documents.
    customer = OuterRef("order__customer")
    issued = _rows_of(items.model, "runs").filter(
        row_by_row(Q(state="issued", certificate__customer=customer))
    )
    filed = _rows_of(items.model, "filed_certificates").filter(
        row_by_row(Q(is_void=False, customer=customer))
    )
    of_kind = Case(*(When(kind=kind, then=Value(str(said))) for kind, said in VERDICT_OF_KIND.items()))
    return items.annotate(
        verdict=Coalesce(
            Subquery(issued.values("certificate__verdict")[:1]),
            Subquery(filed.order_by("-done_on", "-pk").values(said=of_kind)[:1]),
            Value(""),
            output_field=models.CharField(),
        )
    )


def by_verdict(items: QuerySet) -> dict[str, QuerySet]:
    """Those that have each verdict, under the name of an order's count of them, such as `fail_count`."""
    judged = with_verdict(items)
    return {f"{verdict}_count": judged.filter(verdict=verdict) for verdict in Verdict.values}
