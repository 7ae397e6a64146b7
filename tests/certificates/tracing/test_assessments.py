"""The 考核证书 under a signed verification is corrected afterwards."""

from calibration.assessed_standards.models import AssessedStandard
from calibration.assessed_standards.services import save_assessed_standard, void_assessment_certificate
from certificates.tracing.corrected_runs import decide_correction
from certificates.tracing.outstanding import all_corrections, undecided_runs
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import calibrated, day
from tests.support.own_documents.assessed_standards import certify
from tests.support.own_documents.verifications import passing


def flagged(lab):
    """Each cause, and the runs that wait for a decision."""
    causes = [span.cause for each in all_corrections(lab.manager) for span in each.correction.spans]
    return causes, undecided_runs(lab.manager)


def test_only_a_correction_of_what_held_on_the_day_goes_before_the_manager(lab, printer):
    earlier, later = (lab.issue(passing(lab, calibrated(offset))).run_id for offset in (-30, -2))
    assessed = AssessedStandard.objects.get()
    certificate = assessed.certificates.get()

    renewal = certify(lab.manager, assessed, -10, 1800, "量标证字第002号")
    lab.edit(assessed, name="新名称", range="(1～500) mL", procedures=["glassware"], out_of_use_from=day(-1))
    save_assessed_standard(lab.manager, assessed, [lab.standards["balance"]])
    lab.edit(certificate, issuer="省局")
    assert flagged(lab) == ([], set())

    lab.edit(assessed, out_of_use_from=day(-2))
    assert flagged(lab) == (["out_of_use"], {later})
    lab.edit(assessed, out_of_use_from=None)
    lab.edit(certificate, valid_from=day(-20))
    assert flagged(lab) == (["not_valid", "corrected", "corrected"], {earlier, later})
    lab.edit(certificate, valid_from=day(-400))
    assert flagged(lab) == ([], set())

    lab.edit(certificate, valid_until=day(900))
    page = visit(lab, lab.manager, assessed.get_absolute_url()).follow("Affected runs")
    assert "Assessment certificate 量标证字第001号 of “新名称”" in page.text
    assert ["Valid until", str(day(1000)), str(day(900))] in page.rows
    (found,) = (each.correction for each in all_corrections(lab.manager))
    decide_correction(lab.manager, found.fact, found.sha256, [earlier, later], "stands", "仅有效期笔误")
    assert undecided_runs(lab.manager) == set()

    void_assessment_certificate(lab.manager, certificate, "误录")
    assert flagged(lab) == (["void", "displaced"], {earlier, later})
    void_assessment_certificate(lab.manager, renewal, "误录")
    (listed,) = Api(lab.api(lab.manager)).get("recalls/pending/")["corrections"]
    assert (listed["kind"], listed["subject"]) == ("assessed_standard", assessed.pk)
    assert listed["undecided_runs"] == [earlier, later]
    certify(lab.manager, assessed, -400, 1000)
    assert flagged(lab) == ([], set())
