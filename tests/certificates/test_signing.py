from datetime import UTC, datetime
from unittest.mock import patch

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone

from calibration.models import Run, Step
from calibration.workflow import approve_run, return_run, submit_run
from certificates.models import Certificate
from certificates.signing import sign_run
from lims.audit.models import AuditEntry
from lims.site.demo.register import authorise_for_all
from tests.support.laboratory import MASS, PASSWORD, Lab, at_once, day

pytestmark = [pytest.mark.postgres, pytest.mark.slow]


def sign(lab, run):
    return sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD)


def number(sequence):
    return f"DEMO{day().year}-{sequence:05d}"


@pytest.mark.parametrize("password", ["", "wrong", PASSWORD.upper()])
def test_a_wrong_password_signs_nothing_and_is_recorded(lab, password):
    run = lab.reviewed()
    form = {"seen": run.frozen.sha256, "password": password}
    assert (
        "password is not right"
        in lab.client(lab.signatory).post(reverse("sign_run", args=[run.pk]), form).text
    )
    assert AuditEntry.objects.about(run).last().action == "wrong_password"
    assert not Certificate.objects.exists()


def test_a_signature_is_refused_for_content_that_the_signatory_was_not_shown(lab):
    shown = lab.reviewed()
    draft = return_run(lab.signatory, shown, shown.frozen.sha256, "check")
    changed = submit_run(lab.technician, lab.type_in(draft, {MASS: "100.1"}))
    approve_run(lab.reviewer, changed, changed.frozen.sha256)
    with pytest.raises(ValidationError, match="submitted again"):
        sign(lab, shown)
    assert sign(lab, changed).submission == changed.frozen


def test_numbers_follow_the_order_of_signing_and_a_failure_leaves_no_gap(lab):
    first, second = lab.reviewed(), lab.reviewed()
    with (
        patch("certificates.signing.audit", side_effect=OSError("disk full")),
        pytest.raises(OSError, match="full"),
    ):
        sign(lab, first)
    assert [sign(lab, second).number, sign(lab, first).number] == [number(1), number(2)]


def test_numbers_start_again_at_new_year_in_shanghai(lab):
    authorise_for_all(lab.manager, lab.signatory, days=40_000)
    numbers = []
    for hour, minute in ((15, 58), (15, 59), (16, 0), (16, 1)):
        run, moment = lab.reviewed(), datetime(2099, 12, 31, hour, minute, tzinfo=UTC)
        with patch.object(timezone, "datetime") as clock:
            clock.now.return_value = moment
            certificate = sign(lab, run)
        assert certificate.signed_at == moment
        numbers.append(certificate.number)
    assert numbers == ["DEMO2099-00001", "DEMO2099-00002", "DEMO2100-00001", "DEMO2100-00002"]


def test_runs_signed_at_once_get_consecutive_numbers_and_each_only_one(transactional_db):
    lab = Lab()
    runs = [lab.reviewed() for _ in range(4)]
    outcomes = at_once(*(lambda run=run: sign(lab, run) for run in runs * 2))
    assert sorted(each.number for each in outcomes if isinstance(each, Certificate)) == [
        number(n) for n in (1, 2, 3, 4)
    ]
    assert [each.code for each in outcomes if not isinstance(each, Certificate)] == ["wrong_state"] * 4
    assert Step.objects.filter(action="sign").count() == 4


def test_a_run_signed_and_returned_at_once_ends_as_one_or_the_other(transactional_db):
    lab = Lab()
    run = lab.reviewed()
    outcomes = at_once(
        lambda: sign(lab, run), lambda: return_run(lab.signatory, run, run.frozen.sha256, "no")
    )
    assert [each.code for each in outcomes if isinstance(each, ValidationError)] == ["wrong_state"]
    assert (Run.objects.get().state, Certificate.objects.count()) in {("signed", 1), ("draft", 0)}


@pytest.mark.parametrize("step", ["sign", "approve", "return"])
def test_coming_back_to_a_steps_address_shows_the_run_and_takes_no_step(lab, step):
    run = lab.reviewed()
    client = lab.client(lab.add_user("both", "reviewer", "signatory"))
    assert client.get(f"/runs/{run.pk}/{step}/").url == f"/runs/{run.pk}/"
    run.refresh_from_db()
    assert run.state == "reviewed"
