"""Finding part of a name or number by an index, on PostgreSQL. SQLite reads the table.

The index holds each character of a row's text, and each pair of neighbours. pg_trgm would not do: it cannot
look up a word of two characters, which most Chinese words are, and in the C locale it skips Chinese.
"""

import operator
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import product
from math import prod
from typing import Any

from django.db import connection, models
from django.db.backends.ddl_references import Statement, Table
from django.db.models import Func, Max, Q, QuerySet, Value

from lims.core.lists.pinyin import may_be_initials
from lims.core.lists.queries import few_ids, row_by_row

# The cost keeps the planner from working the pairs out row by row. Stored indexes depend on this
# definition: one that differs needs another name.
_PAIRS = """
    CREATE OR REPLACE FUNCTION meniscus_pairs(text) RETURNS text[]
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE COST 2000
    AS 'SELECT string_to_array($1, NULL)
        || ARRAY(SELECT substr($1, i, 2) FROM generate_series(1, length($1) - 1) i)'
"""
_INDEXED = """(meniscus_pairs(UPPER(%(expressions)s)) COLLATE "C")"""
_BETWEEN = " || ' ' || "
# Each way of sharing the words among the tables is a query.
_COMBINATIONS = 8


class WordIndex(models.Index):
    """Of text fields that are never null. With it, a `Search` of those fields uses an index."""

    def create_sql(self, model: Any, schema_editor: Any, using: str = "", **options: Any) -> Any:
        quote = schema_editor.quote_name
        parts = {"name": quote(self.name), "table": Table(model._meta.db_table, quote)}
        if schema_editor.connection.vendor != "postgresql":
            # An index of no rows, so that later migrations find the same names on both databases.
            return Statement("CREATE INDEX %(name)s ON %(table)s (id) WHERE id IS NULL", **parts)
        columns = _BETWEEN.join(quote(model._meta.get_field(name).column) for name in self.fields)
        # Every search reads through the list of pending rows, so it is kept short.
        index = "CREATE INDEX %(name)s ON %(table)s USING gin (%(text)s) WITH (gin_pending_list_limit = 256)"
        return Statement(f"{_PAIRS}; {index}", text=_INDEXED % {"expressions": columns}, **parts)


class _Indexed(Func):
    template, arg_joiner = _INDEXED, _BETWEEN


class _PairsOf(Func):
    """As a subquery, whose value the planner cannot see. It would read the table for a common word."""

    template = """ARRAY(SELECT substr(word, i, 2) FROM UPPER(%(expressions)s) word,
        generate_series(1, greatest(length(word) - 1, 1)) i)"""


class _HasAll(Func):
    template, arg_joiner, output_field = "(%(expressions)s)", " @> ", models.BooleanField()


def _indexed_with(model: Any, path: str) -> tuple[str, ...]:
    """The paths of the fields that share an index with this one; none if it has no index."""
    *relations, name = path.split("__")
    for relation in relations:
        model = model._meta.get_field(relation).related_model
    for index in model._meta.indexes:
        if isinstance(index, WordIndex) and name in index.fields:
            return tuple("__".join([*relations, field]) for field in index.fields)
    return ()


def are_indexed(model: type[models.Model], paths: Sequence[str]) -> bool:
    return connection.vendor == "postgresql" and all(_indexed_with(model, path) for path in paths)


def contains(paths: Iterable[str], word: str) -> Q:
    """A path that ends in `_initials` is of pinyin initials, which few words can be."""
    looked_at = (path for path in paths if not path.endswith("_initials") or may_be_initials(word))
    return reduce(operator.or_, (Q(**{f"{path}__icontains": word}) for path in looked_at), Q())


def contains_any(paths: Sequence[str], spellings: Iterable[str]) -> Q:
    return reduce(operator.or_, (contains(paths, word) for word in spellings))


def _by_index(model: type[models.Model], paths: Sequence[str]) -> dict[tuple[str, ...], list[str]]:
    by_index: dict[tuple[str, ...], list[str]] = {}
    for path in paths:
        by_index.setdefault(_indexed_with(model, path), []).append(path)
    return by_index


def _may_have(indexed: Sequence[str], spellings: Sequence[str]) -> Q:
    return reduce(operator.or_, (Q(_HasAll(_Indexed(*indexed), _PairsOf(Value(word)))) for word in spellings))


def rows_with(model: type[models.Model], paths: Sequence[str], spellings: Sequence[str]) -> list[int] | None:
    """The ids of all rows that have a spelling in one of those fields, whoever may see them; None if many."""
    rows = model._base_manager
    return few_ids(
        # In one filter, both parts speak of the same related row.
        rows.filter(_may_have(indexed, [word]), contains(searched, word))
        for indexed, searched in _by_index(model, paths).items()
        for word in spellings
    )


def _share(model: Any, indexed: Sequence[str], spellings: Sequence[str]) -> float:
    """About what part of the index's own table has the word."""
    for relation in indexed[0].split("__")[:-1]:
        model = model._meta.get_field(relation).related_model
    rows, fields = model._base_manager, [path.rpartition("__")[2] for path in indexed]
    count: int = rows.filter(_may_have(fields, spellings)).count()
    return count and count / rows.aggregate(last=Max("pk"))["last"]


def rows_with_all(
    model: type[models.Model], paths: Sequence[str], words: Sequence[Sequence[str]]
) -> list[int] | None:
    """As `rows_with`, for words that are each common but may be rare together. It may give a few too many."""
    indexes = _by_index(model, paths)
    places = [
        [(share, indexed) for indexed in indexes if (share := _share(model, indexed, spellings))]
        for spellings in words
    ]
    if prod(map(len, places)) > _COMBINATIONS:
        return None

    def found(combination: Sequence[tuple[float, tuple[str, ...]]]) -> QuerySet:
        # One index only: the planner would read a second anew for each row that the first gives.
        rows, narrowest = model._base_manager.all(), min(combination)[1]
        # A filter for each word, as two of them may be in different items of an order.
        for (_part, indexed), spellings in zip(combination, words, strict=True):
            if indexed == narrowest:
                rows = rows.filter(_may_have(indexed, spellings))
            else:
                rows = rows.filter(row_by_row(contains_any(indexes[indexed], spellings)))
        return rows

    return few_ids(map(found, product(*places)))
