"""What a signatory does to a run."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from rest_framework.decorators import action
from rest_framework.response import Response

from calibration.api.runs import Runs, RunSerializer, Seen, as_seen
from certificates.signing import sign_run, withdraw_certificate
from certificates.views.staff import send_preview
from lims.accounts.models import Role
from lims.api.errors import Refusal
from lims.api.fields import Reason, password
from lims.api.views import operation


class Signature(Seen):
    password = password()


class Withdrawal(Reason):
    password = password()


class RunViewSet(Runs):
    """Calibrations, from the first reading to the certificate. For staff."""

    @operation("Sign it", RunSerializer, Signature, roles=[Role.SIGNATORY])
    @action(detail=True, methods=["post"])
    def sign(self, request: Any, pk: int) -> Response:
        """This draws the `certificate`'s number. A worker then makes its PDF, and the run is `issued`."""
        run, sent = self.get_object(), self.sent()
        with as_seen():
            sign_run(self.user, run, sent["sha256"], sent["password"])
        return self.answer(run)

    @operation("Withdraw its certificate", RunSerializer, Withdrawal, roles=[Role.SIGNATORY])
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Any, pk: int) -> Response:
        """The customer reads the reason. It cannot be undone, but the run can be amended."""
        run, sent = self.get_object(), self.sent()
        if not (certificate := getattr(run, "certificate", None)):
            state = {"number": run.number, "state": run.get_state_display()}
            raise Refusal(
                409, "wrong_state", _("This cannot be done: %(number)s is now “%(state)s”.") % state
            )
        withdraw_certificate(self.user, certificate, sent["reason"], sent["password"])
        return self.answer(run)

    @operation("Preview its certificate", "application/pdf")
    @action(detail=True, url_path="preview/certificate")
    def preview_certificate(self, request: Any, pk: int) -> HttpResponse:
        return send_preview(self.user, self.get_object(), "certificate")

    @operation("Preview its record", "application/pdf")
    @action(detail=True, url_path="preview/record")
    def preview_record(self, request: Any, pk: int) -> HttpResponse:
        return send_preview(self.user, self.get_object(), "record")
