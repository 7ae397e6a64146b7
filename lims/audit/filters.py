from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.accounts.models import User
from lims.audit.context import Channel
from lims.audit.kinds import action_name, kind_of
from lims.core.lists.queries import distinct_values
from lims.core.lists.search import DayFilter, Search
from lims.core.lists.sorting import Sort


def _used(entries: QuerySet, field: str) -> list[Any]:
    if entries.query.has_filters():
        return list(filter(None, entries.order_by().values_list(field, flat=True).distinct()))
    return list(filter(None, distinct_values(entries.model, field)))


class HistorySearch(Search):
    """Its choices are those that the entries have, so an action that is added later needs no listing."""

    searched = ("subject_name", "actor_name", "reason", "changes", "details")
    sorts = {"at": Sort("at", latest_first=True)}
    action = django_filters.ChoiceFilter(label=pgettext_lazy("audit", "Action"), empty_label=_("All"))
    since = DayFilter("at", "gte", label=pgettext_lazy("audit", "From"))
    until = DayFilter("at", "lte", label=pgettext_lazy("audit", "To"))

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.offer("action", {action: action_name(action) for action in _used(self.queryset, "action")})

    def offer(self, name: str, choices: dict[Any, str]) -> None:
        self.filters[name].extra["choices"] = sorted(choices.items(), key=lambda choice: choice[1])


class TrailSearch(HistorySearch):
    person = django_filters.ChoiceFilter(
        "actor", label=pgettext_lazy("audit", "Person"), empty_label=_("All")
    )
    kind = django_filters.ChoiceFilter(
        "subject_type", label=pgettext_lazy("audit", "Kind"), empty_label=_("All")
    )
    channel = django_filters.ChoiceFilter(
        label=pgettext_lazy("audit", "Channel"), choices=Channel.choices, empty_label=_("All")
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.offer("person", {user.pk: f"{user.name} ({user.username})" for user in User.objects.all()})
        self.offer(
            "kind", {label: str(kind_of(label).title) for label in _used(self.queryset, "subject_type")}
        )
