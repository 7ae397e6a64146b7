import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from lims.accounts.models import User
from lims.core.lists.search import Search
from lims.core.lists.sorting import Sort


class CustomerSearch(Search):
    searched = ("name", "name_en", "address", "contact", "phone", "email", "name_initials")
    sorts = {"name": Sort("name_key"), "address": Sort("address_key"), "contact": Sort("contact_key")}
    login = django_filters.ChoiceFilter(
        label=_("Login"),
        choices=[("yes", _("Has a login")), ("no", _("Has no login"))],
        method="with_login",
        empty_label=_("All"),
    )

    def with_login(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        has_one = Exists(User.objects.filter(customer=OuterRef("pk"), is_active=True))
        return queryset.filter(has_one if value == "yes" else ~has_one)
