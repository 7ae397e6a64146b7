from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from calibration.authorisations import authorise
from calibration.queues import queues_for
from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, return_run, submit_run
from certificates.signing import sign_run
from lims.audit.models import AuditEntry
from lims.core.text.dates import covered_until
from tests.support.browsing import visit
from tests.support.laboratory import MASS, PASSWORD, calibrated, day


def change(lab, user, **changes):
    return lab.edit(user.authorisations.get(procedure="pyknometer"), **changes)


def test_an_authorisation_holds_to_the_end_of_its_last_day_and_for_its_procedure_alone(lab):
    change(lab, lab.technician, valid_until=day())
    draft = lab.draft()
    change(lab, lab.technician, valid_until=day(-1))
    refusal = "has no authorisation as “Technician” for “Pyknometer with thermometer”"
    with pytest.raises(PermissionDenied, match=refusal):
        start_run(lab.technician, lab.instrument())
    with pytest.raises(PermissionDenied, match=refusal):
        lab.type_in(draft, {MASS: "100.1"})
    with pytest.raises(ValidationError, match=refusal):
        submit_run(lab.technician, draft)
    page = lab.page(draft)
    assert refusal in page.text
    assert "Submit for review" not in page.text
    assert lab.sample("pipette").state == "draft"


def test_the_technician_must_have_been_authorised_on_the_day_of_the_work(lab):
    change(lab, lab.technician, valid_from=day(-2))
    with pytest.raises(ValidationError, match=f"on {day(-3)}"):
        lab.submitted(calibrated(-3))
    first, second = lab.submitted(calibrated(-2)), lab.submitted(calibrated(-2))
    change(lab, lab.technician, valid_until=day(-1))
    assert approve_run(lab.reviewer, first, first.frozen.sha256).state == "reviewed"
    change(lab, lab.technician, is_void=True)
    with pytest.raises(ValidationError, match="演示校准员 has no authorisation"):
        approve_run(lab.reviewer, second, second.frozen.sha256)


def test_review_and_signing_need_their_own_and_queues_leave_the_rest_out(lab):
    submitted, reviewed = lab.submitted(), lab.reviewed()
    change(lab, lab.reviewer, valid_until=day(-1))
    change(lab, lab.signatory, valid_from=day(1))
    assert [queue.count for user in (lab.reviewer, lab.signatory) for queue in queues_for(user)] == [0, 0]
    with pytest.raises(ValidationError, match="as “Reviewer”"):
        approve_run(lab.reviewer, submitted, submitted.frozen.sha256)
    with pytest.raises(ValidationError, match="as “Signatory”"):
        sign_run(lab.signatory, reviewed, reviewed.frozen.sha256, PASSWORD)
    assert return_run(lab.reviewer, submitted, submitted.frozen.sha256, "无人核验").state == "draft"


def test_only_a_manager_authorises_and_only_in_a_role_that_is_held(lab):
    given = (["glassware"], ["technician", "signatory"], (day(), day(9)))
    with pytest.raises(PermissionDenied):
        authorise(lab.technician, lab.technician, *given)
    with pytest.raises(ValidationError, match="does not hold the role “Signatory”"):
        authorise(lab.manager, lab.technician, *given)
    assert not lab.technician.authorisations.filter(valid_until=day(9)).exists()


def test_a_renewal_takes_an_authorisation_off_the_home_page_and_is_given_once(lab):
    ending = change(lab, lab.reviewer, valid_until=day(12))
    for user in (lab.reviewer, lab.manager):
        assert f"Reviewer {day(12)} · Pyknometer with thermometer Days left: 12" in visit(lab, user, "/").text
    assert "Days left" not in visit(lab, lab.signatory, "/").text
    form = visit(lab, lab.manager, ending.get_absolute_url())
    typed = {"procedures": ["pyknometer"], "valid_from": str(day(13)), "valid_until": str(day(400))}
    assert list(form.submit(typed | {"valid_until": str(day(1))}).errors) == ["valid_until"]
    form.save(typed)
    assert f"Reviewer {day(400)}" in form.save(typed).text
    assert "Days left" not in visit(lab, lab.manager, "/").text
    renewal = lab.reviewer.authorisations.get(valid_until=day(400))
    assert AuditEntry.objects.about(renewal).get().actor == lab.manager


@pytest.mark.parametrize(
    ("periods", "expected"),
    [
        ([(1, 12), (13, 20)], 20),
        ([(1, 12), (14, 20)], 12),
        ([(1, 25), (5, 12)], 25),
        ([(1, 5), (14, 20)], 5),
        ([(11, 20)], None),
    ],
)
def test_cover_reaches_to_the_first_gap(periods, expected):
    dated = [(date(2026, 3, first), date(2026, 3, last)) for first, last in periods]
    assert covered_until(dated, date(2026, 3, 10)) == (expected and date(2026, 3, expected))
