"""Verifications as in-house sources, and in a recall."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from calibration.workflow import submit_run
from certificates.tracing.chain import add_in_house, link_in_house
from certificates.tracing.impact import affected_by, decide_recall
from certificates.tracing.in_house import objections_to, unsound_links
from certificates.tracing.notices import tell_of_recall
from certificates.tracing.run_doubts import unsound_sources
from lims.standards.checks import doubt_about
from tests.support.api import Api
from tests.support.laboratory import calibrated, day
from tests.support.own_documents.verifications import cracked, failing, passing, regulate
from tests.support.tracing import check, thermometer, using


def test_a_standard_rests_on_a_verification_only_while_that_covers_it(lab):
    source = lab.issue(passing(lab, calibrated(-20)))
    standard = thermometer(lab, "H1")
    with pytest.raises(ValidationError, match=f"valid_until.*{source.valid_until}"):
        add_in_house(lab.manager, standard, source.number, source.valid_until + timedelta(1))
    used_as = lab.edit(standard.present_certificate, valid_until=day(5000))
    link_in_house(lab.manager, used_as, source.number, fill=True)
    used_as.refresh_from_db()
    assert (used_as.valid_until, unsound_links()) == (source.valid_until, [])

    drafts = (lab.draft(using(n, water_thermometer=standard)) for n in (-6, -5))
    before, after = (submit_run(lab.technician, draft) for draft in drafts)
    notice = lab.issue(cracked(lab, calibrated(-5), source.run.instrument))
    assert [len(list(unsound_sources(run))) for run in (before, after)] == [0, 1]
    ((_used_as, (warning,)),) = unsound_links()
    assert str(day(-5)) in warning
    with pytest.raises(ValidationError, match=f"number.*{notice.number}"):
        link_in_house(lab.manager, used_as, notice.number, fill=True)
    used_as.number = notice.number
    with translation.override("en"):
        assert "Nothing can rest on it" in objections_to(used_as)[0]


def test_a_recall_judges_again_by_the_limits_that_were_signed_under(lab):
    """The volumes are 0.33 and 1.33 mL above the nominal. Class A allows 0.5 mL, and class B 1.0 mL."""
    certificate, notice = lab.issue(passing(lab)), lab.issue(failing(lab))
    regulate(lab, limits={"volume": [{"limit": "±9"}]})
    balance = lab.standards["balance"]
    doubt = doubt_about(balance, check(lab, balance, 0, "0.5"))

    def overturned(error):
        found = affected_by(lab.manager, balance, doubt, Decimal(error))
        return {each.certificate for each in found if any(shift.changes_verdict for shift in each.shifts)}

    # A balance that read 0.2 g low hides 0.2 mL.
    assert [overturned(error) for error in ("0.1", "-0.2", "0.5")] == [set(), {certificate}, {notice}]
    listed = Api(lab.api(lab.manager)).get(f"standards/{balance.pk}/impact/")["results"]
    (run,) = (each for each in listed if each["id"] == notice.run_id)
    assert (run["certificate"], run["verification_notice"]["id"]) == (None, notice.pk)

    decide_recall(lab.manager, balance, doubt, [notice.run_id], "recalibrate", "天平失准")
    (told,) = tell_of_recall(lab.manager, balance, doubt, [notice.run_id]).notices
    assert ("重新检定" in told.wording["body_zh"], "校准" in told.wording["subject_zh"]) == (True, False)
