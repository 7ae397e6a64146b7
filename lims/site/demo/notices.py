"""A recall that has run its course: a failed thermometer, a decision, and a notice in a customer's portal."""

from django.utils import timezone

from certificates.issuing import issue_certificate
from certificates.models import Certificate
from certificates.tracing.impact import decide_recall
from certificates.tracing.notices import tell_of_recall
from lims.site.demo.register import Register
from lims.standards.checks import doubt_about
from lims.standards.models import IntermediateCheck, Standard
from lims.standards.services import record_check


def fill_notices(register: Register) -> None:
    manager, thermometer = register.users["manager"], Standard.objects.get(number="DEMO-T04")
    certificate = Certificate.objects.get(run__instrument__serial_number="T-05")
    # Only an issued certificate's customer is told, and no worker is running yet.
    issue_certificate(certificate.pk)
    found = {"checked_on": timezone.localdate(), "point": "20", "error": "0.12", "limit": "0.10"}
    record_check(manager, IntermediateCheck(standard=thermometer, **found))
    recall = (manager, thermometer, doubt_about(thermometer), [certificate.run_id])
    decide_recall(*recall, "stands", "偏移远小于 U The move is far below U")
    tell_of_recall(*recall, "贵单位无需采取任何措施。 You need do nothing.")
