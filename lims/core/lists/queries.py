"""Ways to ask that cost the same in a table of any size. Each gives what its plain form would."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection, models
from django.db.models import Case, Func, Q, QuerySet, Subquery, Value, When
from django.db.models.lookups import IsNull

# So many rows are quickly fetched by their ids. Of more, reading the list in its order soon fills a page.
FEW = 2000


def few_ids(found: Iterable[QuerySet]) -> list[int] | None:
    """The ids of all that some queries find, or None if they are many."""
    if not (queries := [each.order_by().values_list("pk", flat=True) for each in found]):
        return []
    ids = list(queries[0].union(*queries[1:], all=True)[: FEW + 1])
    return ids if len(ids) <= FEW else None


class _IsAny(Func):
    template, arg_joiner, output_field = "%(expressions)s::bigint[])", " = ANY(", models.BooleanField()


def _is_any(ids: Sequence[int], template: str) -> Q:
    if not ids or connection.vendor != "postgresql":
        return Q(pk__in=ids)
    return Q(_IsAny("pk", Func(Value(f"{{{','.join(map(str, ids))}}}"), template=template)))


def among(ids: Sequence[int]) -> Q:
    """As `pk__in`, but in one parameter. Django takes longer over thousands than PostgreSQL does."""
    return _is_any(ids, "%(expressions)s")


def fetched_by(ids: Sequence[int]) -> Q:
    """As `among`, where the planner cannot count them. For a thousand, it would read each joined table."""
    return _is_any(ids, "(SELECT %(expressions)s::bigint[])")


def row_by_row(condition: Q) -> Case:
    """For one that PostgreSQL would take to be rare, and so join whole tables to find a first row."""
    return Case(When(condition, then=True), default=False)


def any_of(related: QuerySet) -> Q:
    """As `Exists`, which PostgreSQL may answer for all rows at once, by reading the whole related table."""
    return Q(IsNull(Subquery(related.order_by().values("pk")[:1]), False))


def distinct_values(model: type[models.Model], field: str) -> list[Any]:
    """Those of a field that leads an index. It hops from each to the next, where DISTINCT reads every row."""
    table, column = map(connection.ops.quote_name, (model._meta.db_table, field))
    with connection.cursor() as cursor:
        cursor.execute(f"""
            WITH RECURSIVE found(value) AS (
                SELECT min({column}) FROM {table}
                UNION ALL
                SELECT (SELECT min({column}) FROM {table} WHERE {column} > value) FROM found
                WHERE value IS NOT NULL
            )
            SELECT value FROM found WHERE value IS NOT NULL
        """)
        return [value for (value,) in cursor.fetchall()]
