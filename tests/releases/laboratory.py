"""The laboratory that a release is pinned with: every procedure in every state, and what surrounds them."""

from dataclasses import replace
from functools import partial
from unittest.mock import patch

from calibration.amendments import start_amendment
from calibration.monte_carlo.checks import document_hash, make_check, request_check
from calibration.workflow import approve_run, cancel_run, return_run, submit_run
from certificates.issuing import issue_certificate
from certificates.signing import withdraw_certificate
from certificates.tracing.impact import decide_recall
from certificates.tracing.notices import tell_of_recall
from certificates.webhooks.models import Webhook
from certificates.webhooks.services import save_webhook
from lims.accounts.tokens import create_token
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import CalibrationRequest, Order
from lims.orders.requests import send_request
from lims.orders.services import save_order
from lims.site.demo.benches import add_settings
from lims.site.demo.register import FINE_BALANCE, add_standard, error_limit
from lims.site.demo.samples import SAMPLES
from lims.standards.checks import doubt_about
from lims.standards.models import IntermediateCheck
from lims.standards.services import record_check
from tests.support.benches import Benches
from tests.support.laboratory import MASS, PASSWORD, calibrated, day

_CORRECTED = {"environment.humidity": "55", "amendment.reason": "相对湿度抄录有误。"}


def _submitted(lab, draft):
    return submit_run(lab.technician, draft)


def _reviewed(lab, draft):
    run = _submitted(lab, draft)
    return approve_run(lab.reviewer, run, run.frozen.sha256)


def _amendment(lab, certificate):
    return lab.type_in(start_amendment(lab.technician, certificate.run), _CORRECTED)


def _every_state(lab, new_draft):
    """Returns the withdrawn certificate."""
    lab.issue(_amendment(lab, lab.issue(new_draft())))
    withdrawn = withdraw_certificate(lab.signatory, lab.issue(new_draft()), "编号与实物不符。", PASSWORD)
    lab.sign(new_draft())
    _reviewed(lab, new_draft())
    _submitted(lab, new_draft())
    returned = _submitted(lab, new_draft())
    return_run(lab.reviewer, returned, returned.frozen.sha256, "请核对环境温度。")
    cancel_run(lab.technician, new_draft(), "客户取回。")
    new_draft()
    return withdrawn


def _order(lab):
    """One item is certified with a verdict and a next date, one is in hand, and one is not started."""
    wishes = {"decision_rule": "simple", "prints_next_date": True, "promised_on": day(7)}
    order = save_order(lab.technician, Order(customer=lab.customers[1], received_on=day(-2), **wishes))
    sample = SAMPLES["flask"]
    like = Instrument(procedure=sample.procedure, name=sample.names[0], item=sample.item)
    first, second, _third = book_items(lab.technician, order, like, "F-01\nF-02\t瓶口有划痕\nF-03").items
    lab.issue(sample.enter(lab.technician, first.instrument, lab.bench))
    faulty = replace(sample, typed=sample.typed | {"appearance": "faulty"})
    faulty.enter(lab.technician, second.instrument, lab.bench)
    send_request(lab.customer_b, CalibrationRequest(new_items="量筒 100 mL，1 只"), [])


def _recall(lab):
    """A balance of its own fails, so that no waiting run rests on it."""
    figures = {
        "characteristics": FINE_BALANCE,
        "accuracy": "MPE: ±0.010 g",
        "terms": [error_limit("示值误差", "0.010")],
    }
    described = ("balance", "DEMO-B03", "精密天平", "Precision balance", "0", "220")
    balance = add_standard(lab.manager, described, figures)
    check = partial(IntermediateCheck, standard=balance, point="100", limit="0.010")
    record_check(lab.manager, check(checked_on=day(-20), error="0.002"))
    typed = calibrated(-10) | {"standards.balance": str(balance.pk)}
    run = lab.issued(typed, lab.instrument(lab.customers[1])).run
    record_check(lab.manager, check(checked_on=day(-1), error="0.150"))
    recall = (lab.manager, balance, doubt_about(balance), [run.pk])
    decide_recall(*recall, "recalibrate", "偏移大于扩展不确定度。")
    tell_of_recall(*recall, "请于本月内送回。")


def _owed_work(lab):
    """Beside the signed runs: a certificate that failed to print, and a check that is still to be made."""
    failed = lab.sign(lab.type_in(lab.draft({MASS: "100.0828"}), {MASS: "100.0288"}))
    with patch("certificates.issuing.print_document", side_effect=OSError(28, "No space left on device")):
        issue_certificate(failed.pk)
    ask = partial(request_check, lab.reviewer, failed.run, document_hash(failed.content))
    make_check(ask(0).pk)
    ask(1)


def fill():
    """Returns what lets a later release in: the password, and each login's token and session."""
    lab = Benches()
    add_settings(lab.manager)
    save_webhook(lab.manager, Webhook(name="ERP", url="https://erp.lab.example/meniscus"))
    # An amendment that waits, of a certificate that no longer stands.
    _submitted(lab, _amendment(lab, _every_state(lab, lab.draft)))
    for name in ("burette", "pipette", "thermometer", "density_refractometer"):
        _every_state(lab, partial(lab.sample, name))
    _order(lab)
    _recall(lab)
    _owed_work(lab)
    return {
        "password": PASSWORD,
        "tokens": {name: create_token(None, user) for name, user in lab.users.items()},
        "sessions": {name: lab.client(user).session.session_key for name, user in lab.users.items()},
    }
