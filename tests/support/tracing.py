"""Checks, in-house standards and certificates of chosen days, for the tests of doubt and recall."""

from certificates.tracing.chain import link_in_house
from lims.site.demo.register import add_standard
from lims.standards.models import IntermediateCheck
from lims.standards.services import record_check
from tests.support.laboratory import calibrated, day
from tests.support.pdfs import blank_documents

FIGURES = {
    "characteristics": {"division": "0.1"},
    "accuracy": "U = 0.08 °C (k = 2)",
    "terms": [{"name": "修正值", "form": "expanded", "value": "0.08", "k": "2"}],
    "corrections": [{"at": "0", "correction": "0"}, {"at": "40", "correction": "0"}],
}


def corrections(*pairs):
    return [{"at": at, "correction": correction} for at, correction in pairs]


def check(lab, standard, days, error, limit="0.150", point="100"):
    figures = {"point": point, "error": error, "limit": limit}
    return record_check(lab.technician, IntermediateCheck(standard=standard, checked_on=day(days), **figures))


def using(days=0, **used):
    """The entries of a run of that many days from today, with these standards in their roles."""
    return calibrated(days) | {f"standards.{role}": str(standard.pk) for role, standard in used.items()}


def issued(lab, days=0, typed=None, **used):
    with blank_documents():
        return lab.issued(using(days, **used) | (typed or {}))


def thermometer(lab, number, source=None, *, fill=True):
    """With a `source`, it is an in-house standard under that certificate."""
    standard = add_standard(lab.manager, ("thermometer", number, "温度计", "", "0", "40"), FIGURES)
    if source:
        link_in_house(lab.manager, standard.present_certificate, source.number, fill=fill)
    return standard
