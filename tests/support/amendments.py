"""Amending and withdrawing what was issued."""

from calibration.amendments import start_amendment
from certificates.signing import withdraw_certificate
from lims.site.demo.runs import fills
from tests.support.laboratory import PASSWORD

# For the pyknometer of tests/support/verifications.py.
TO_A_FAIL, TO_A_PASS = fills("101.0288", "101.0365"), fills("100.0288", "100.0365")


def amended(lab, certificate, typed):
    draft = start_amendment(lab.technician, certificate.run)
    return lab.issue(lab.type_in(draft, {"amendment.reason": "抄录有误。", **typed}))


def withdrawn(lab, certificate):
    return withdraw_certificate(lab.signatory, certificate, "标准器失准。", PASSWORD)
