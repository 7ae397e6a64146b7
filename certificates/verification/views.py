"""What anyone sees who holds a certificate's QR code, or its file."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from certificates.due import later_failures
from certificates.models import Certificate
from certificates.verification.public import public_page
from certificates.verification.uploads import MAX_MEGABYTES, hash_upload, issued_file
from lims.accounts.addresses import client_address, network_of
from lims.core.rates import seconds_to_wait

CHECKS_A_MINUTE = 30


def _checked(request: HttpRequest) -> dict[str, Any]:
    if request.method != "POST":
        return {}
    if wait := seconds_to_wait(f"verify {network_of(client_address(request))}", CHECKS_A_MINUTE):
        return {
            "refusal": _("Too many files were checked from your network. Try again in a minute."),
            "wait": wait,
        }
    try:
        sha256 = hash_upload(request)
    except ValidationError as refusal:
        return {"refusal": refusal.messages[0]}
    return {"sha256": sha256, "match": issued_file(sha256)}


# A check changes nothing, and the search for a CSRF token would put the upload on the disk.
@csrf_exempt
@public_page
def verify(request: HttpRequest, code: str | None = None) -> HttpResponse:
    """The code cannot be guessed, and the page shows only enough to match the paper."""
    issued = Certificate.objects.filter(issued_at__isnull=False)
    scanned = issued.filter(verification_code=code).first() if code else None
    context: dict[str, Any] = _checked(request) | {"scanned": scanned, "limit": MAX_MEGABYTES}
    match = context.get("match")
    context["certificate"] = certificate = scanned or (match.certificate if match else None)
    # A calibration certificate claims no validity that a later fail could end.
    shown = (certificate, match.certificate if match else None)
    context["failures"] = failures = later_failures([each for each in shown if each and each.valid_until])
    context["failed_on"] = failures.get(certificate.pk) if certificate else None
    context["is_unknown"] = is_unknown = bool(code and not scanned)
    response = render(request, "verification/verify.html", context, status=404 if is_unknown else 200)
    if wait := context.get("wait"):
        response.status_code, response["Retry-After"] = 429, wait
    return response
