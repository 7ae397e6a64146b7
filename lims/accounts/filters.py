import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from lims.accounts.models import Role
from lims.core.lists.search import Search


class UserSearch(Search):
    searched = ("username", "name", "post", "email")
    role = django_filters.ChoiceFilter(
        label=_("Role"), choices=Role.choices, method="with_role", empty_label=_("All")
    )
    is_active = django_filters.ChoiceFilter(
        label=_("State"), choices=[(True, _("Active")), (False, _("Disabled"))], empty_label=_("All")
    )

    def with_role(self, queryset: QuerySet, name: str, role: str) -> QuerySet:
        return queryset.filter(**{f"is_{role}": True})


class TokenSearch(Search):
    searched = ("name", "prefix", "user__username", "user__name")
