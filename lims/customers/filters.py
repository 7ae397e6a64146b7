import django_filters
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from lims.accounts.models import User
from lims.core.lists.queries import any_of
from lims.core.lists.search import Search
from lims.core.lists.sorting import Sort
from lims.core.lists.word_index import contains
from lims.customers.models import Contact, Customer, Department

_OF_CONTACTS = ("name", "phone", "email")
_FORMER_NAMES = ("name", "name_en")


class CustomerSearch(Search):
    searched = ("name", "name_en", "address", "contact", "phone", "email", "name_initials")
    also_searched = (
        *(f"contacts__{name}" for name in _OF_CONTACTS),
        *(f"merged__{name}" for name in _FORMER_NAMES),
        "departments__name",
    )
    sorts = {"name": Sort("name_key"), "address": Sort("address_key"), "contact": Sort("contact_key")}
    login = django_filters.ChoiceFilter(
        label=_("Login"),
        choices=[("yes", _("Has a login")), ("no", _("Has no login"))],
        method="with_login",
        empty_label=_("All"),
    )

    def holds(self, word: str) -> Q:
        own = OuterRef("pk")
        return (
            super().holds(word)
            | any_of(Contact.objects.filter(contains(_OF_CONTACTS, word), customer=own))
            | any_of(Department.objects.filter(name__icontains=word, customer=own))
            | any_of(Customer.objects.filter(contains(_FORMER_NAMES, word), merged_into=own))
        )

    def with_login(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        has_one = Exists(User.objects.filter(customer=OuterRef("pk"), is_active=True))
        return queryset.filter(has_one if value == "yes" else ~has_one)
