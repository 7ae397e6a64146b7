import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from calibration.models import State
from calibration.models.studies import subject_choices
from calibration.queues import TITLES, waiting_for
from lims.core.lists.search import DayFilter, IdFilter, Search
from lims.core.lists.sorting import ShortSort, Sort, by_customer
from lims.core.verdicts.search import VerdictSearch
from lims.instruments.filters import by_instrument
from lims.instruments.kinds import kind_choices
from lims.numbering.search import OwnNumberSearch


class RunSearch(OwnNumberSearch, VerdictSearch):
    searched = (
        *OwnNumberSearch.searched,
        "instrument__name",
        "instrument__serial_number",
        "instrument__model",
        "instrument__customer__name",
        "instrument__customer__name_initials",
    )
    sorts = {
        "number": Sort("number_order"),
        **by_instrument("instrument"),
        "customer": by_customer("instrument__customer"),
        "calibrated_on": Sort("calibrated_on", may_be_null=True, latest_first=True),
    }
    letter, verdict_field = "R", "submission__verdict"
    queue = django_filters.ChoiceFilter(
        label=_("Queue"), choices=list(TITLES.items()), method="in_queue", empty_label=_("All")
    )
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices, empty_label=_("All"))
    since = DayFilter("calibrated_on", "gte", label=_("Calibrated from"))
    until = DayFilter("calibrated_on", "lte", label=_("Calibrated until"))
    instrument = IdFilter()

    def in_queue(self, queryset: QuerySet, name: str, role: str) -> QuerySet:
        return waiting_for(self.request.user, role, queryset)


class ApiRunSearch(RunSearch):
    procedure = django_filters.ChoiceFilter(label=_("Procedure"), choices=kind_choices)
    customer = IdFilter("instrument__customer")
    order = IdFilter("order_item__order")


class StudySearch(Search):
    searched = ("notes", "deviation", "performed_on")
    sorts = {
        "subject": ShortSort(value=lambda study: str(study.title)),
        "performed_on": Sort("performed_on", latest_first=True),
    }
    id = IdFilter()
    subject = django_filters.ChoiceFilter(label=_("Procedure"), choices=subject_choices, empty_label=_("All"))
