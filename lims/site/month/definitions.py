"""Each figure's name and what it counts. The page, the export and the API's description all say this."""

from dataclasses import dataclass

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


@dataclass(frozen=True)
class Figure:
    label: Promise | str
    meaning: Promise | str


FIGURES = {
    "received": Figure(
        pgettext_lazy("month", "Items received"),
        _("The items of the orders that were received in the period."),
    ),
    "certificates": Figure(
        pgettext_lazy("month", "Certificates"),
        _(
            "The certificates and notices that were signed in the period, without amendments. "
            "One that was amended or withdrawn later still counts, once."
        ),
    ),
    "done_otherwise": Figure(
        pgettext_lazy("month", "Done with no run"),
        _(
            "Items with no run here, on the first day that they were marked done, "
            "had a certificate filed, or were given back."
        ),
    ),
    "uncertified": Figure(
        pgettext_lazy("month", "No certificate"),
        _(
            "Items that broke, were unfit or were taken back in the period, "
            "and those that were given back with nothing done or under way."
        ),
    ),
    "median_days": Figure(
        pgettext_lazy("month", "Median days"),
        _("Turnaround: calendar days from the date of receipt on those certificates to their signature."),
    ),
    "longest_days": Figure(pgettext_lazy("month", "Longest days"), _("The longest of those turnarounds.")),
    "judged": Figure(
        pgettext_lazy("month", "With a verdict"),
        _("Those certificates and notices that give a verdict, on all their results or on some."),
    ),
    "failures": Figure(
        pgettext_lazy("month", "Failures"),
        _("Those that say “does not conform” or “failed”, as they were first signed."),
    ),
    "returns": Figure(
        pgettext_lazy("month", "Runs returned"),
        _(
            "Each time in the period that a reviewer or a signatory sent a run back. "
            "It counts for the technician who had submitted it."
        ),
    ),
    "amendments": Figure(
        pgettext_lazy("month", "Amendments"), _("The amendments that were signed in the period.")
    ),
    "withdrawals": Figure(
        pgettext_lazy("month", "Withdrawals"),
        _("The certificates and notices that were withdrawn in the period."),
    ),
    "orders_promised": Figure(
        pgettext_lazy("month", "Orders promised"),
        _("The orders with items whose promised date is in the period, and before today."),
    ),
    "late_orders": Figure(
        pgettext_lazy("month", "Late orders"),
        _(
            "Those with an item that was not signed, done, ended or given back by the promised date. "
            "A withdrawn certificate does not finish its item."
        ),
    ),
    "reviewed": Figure(
        pgettext_lazy("month", "Reviewed"), _("The certificates of the period that a person reviewed.")
    ),
    "signed": Figure(
        pgettext_lazy("month", "Signed"), _("The certificates of the period that a person signed.")
    ),
    "sent_back": Figure(
        pgettext_lazy("month", "Sent back"), _("Each time in the period that a person sent a run back.")
    ),
}

_OF_RUNS = ("median_days", "longest_days", "judged", "failures", "returns", "amendments", "withdrawals")
# Nobody is named for an item or an order, and an order may span procedures.
OF_PERSON = ("certificates", *_OF_RUNS, "reviewed", "signed", "sent_back")
OF_PROCEDURE = ("received", "certificates", "done_otherwise", "uncertified", *_OF_RUNS)
OF_CUSTOMER = OF_ALL = (*OF_PROCEDURE, "orders_promised", "late_orders")
