import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from lims.accounts.models import Role
from lims.core.lists.search import Search
from lims.core.lists.sorting import ShortSort, Sort


class UserSearch(Search):
    searched = ("username", "name", "post", "email")
    sorts = {
        "username": ShortSort("username"),
        "name": ShortSort("name"),
        "post": ShortSort("post"),
        "last_login": Sort("last_login", may_be_null=True, latest_first=True),
    }
    usual_sort = "username"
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
    sorts = {
        "username": ShortSort("user.username"),
        "name": ShortSort("name"),
        "expires_at": Sort("expires_at", may_be_null=True),
        "last_used_at": Sort("last_used_at", may_be_null=True, latest_first=True),
    }
