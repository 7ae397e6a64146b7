import django_filters
from django.utils.translation import gettext_lazy as _

from lims.core.lists.search import Search
from lims.core.lists.sorting import Sort
from lims.mail.models import Letter


class LetterSearch(Search):
    searched = ("to", "subject", "body")
    sorts = {"written": Sort("id", latest_first=True)}
    state = django_filters.ChoiceFilter(label=_("State"), choices=Letter.State.choices, empty_label=_("All"))
