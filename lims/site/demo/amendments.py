"""A certificate that was corrected, and one that was withdrawn."""

from calibration.amendments import start_amendment
from calibration.workflow import approve_run, submit_run
from certificates.issuing import issue_certificate
from certificates.models import Certificate
from certificates.signing import sign_run, withdraw_certificate
from lims.site.demo.register import Register
from lims.site.demo.runs import type_in


def _issued(serial_number: str) -> Certificate:
    """No worker is running yet."""
    found = Certificate.objects.filter(run__instrument__serial_number=serial_number)
    issue_certificate(found.get().pk)
    return found.get()


def fill_amendments(register: Register, password: str) -> None:
    technician, reviewer, signatory = (
        register.users[name] for name in ("technician", "reviewer", "signatory")
    )
    corrected = {"environment.humidity": "55", "amendment.reason": "相对湿度抄录有误，不影响校准结果。"}
    run = type_in(technician, start_amendment(technician, _issued("301").run), corrected)
    seen = submit_run(technician, run).frozen.sha256
    sign_run(signatory, approve_run(reviewer, run, seen), seen, password)
    withdraw_certificate(signatory, _issued("101"), "该容量瓶的编号与实物不符，待重新校准。", password)
