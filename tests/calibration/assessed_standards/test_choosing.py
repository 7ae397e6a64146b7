"""Which assessed standard a verification is made under, and when the home page warns."""

import pytest

from calibration.assessed_standards.choosing import NoAssessedStandard, assessed_standard_for
from calibration.assessed_standards.expiry import expiring_assessed_standards
from calibration.assessed_standards.services import void_assessment_certificate
from tests.support.laboratory import day
from tests.support.own_documents.assessed_standards import assess, certify


def chosen(lab, roles, offset=0, procedure="glassware"):
    return assessed_standard_for(procedure, [lab.standards[role].pk for role in roles.split()], day(offset))


def refusal(*args, **options):
    with pytest.raises(NoAssessedStandard) as refused:
        chosen(*args, **options)
    return refused.value.text


def volume(lab, name="容量检定装置"):
    return assess(
        lab.manager, "glassware", [lab.standards["balance"]], [lab.standards["water_thermometer"]], name
    )


def test_it_must_serve_the_procedure_hold_every_standard_and_be_valid_on_the_day(lab):
    assessed = volume(lab)
    assert chosen(lab, "balance water_thermometer") == {
        "id": assessed.pk,
        "name": "容量检定装置",
        "name_en": "",
        "range": "(0.1～2000) mL",
        "uncertainty": "二等",
        "certificate_number": "量标证字第001号",
        "valid_until": day(1000).isoformat(),
    }
    # An item that failed on sight used none.
    assert chosen(lab, "")["id"] == chosen(lab, "balance", -400)["id"] == chosen(lab, "balance", 1000)["id"]
    assert "No assessed standard serves" in refusal(lab, "balance", procedure="thermometer").en
    assert "不包含 DEMO-H01、DEMO-T02" in refusal(lab, "balance bath standard_thermometer").zh
    assert "None of the main standards" in refusal(lab, "water_thermometer").en
    for offset in (-401, 1001):
        assert (
            f"no assessment certificate that is valid on {day(offset)}" in refusal(lab, "balance", offset).en
        )
    lab.edit(assessed, out_of_use_from=day(-5))
    assert chosen(lab, "balance", -6)["id"] == assessed.pk
    assert f"out of use from {day(-5)}" in refusal(lab, "balance", -5).en


def test_a_renewal_holds_from_its_first_day_and_a_void_one_never(lab):
    renewal = certify(lab.manager, volume(lab), -10, 1800)
    ends = [chosen(lab, "balance", offset)["valid_until"] for offset in (-11, -10)]
    assert ends == [day(1000).isoformat(), day(1800).isoformat()]
    void_assessment_certificate(lab.manager, renewal, "误录")
    assert chosen(lab, "balance")["valid_until"] == day(1000).isoformat()


def test_of_two_that_fit_the_one_with_more_main_standards_is_taken_and_else_the_first(lab):
    first, second = volume(lab, "乙"), volume(lab, "甲")
    assert chosen(lab, "balance water_thermometer")["id"] == first.pk
    void_assessment_certificate(lab.manager, first.certificates.get(), "误录")
    assert chosen(lab, "balance water_thermometer")["id"] == second.pk
    whole = assess(lab.manager, "glassware", lab.standards.values(), name="丙")
    assert chosen(lab, "balance water_thermometer")["id"] == whole.pk
    assert "“丙” has no assessment certificate" in refusal(lab, "balance bath", 1001).en


def test_the_home_page_warns_in_time_for_a_reassessment_until_it_is_renewed(lab):
    assessed = volume(lab)
    assert expiring_assessed_standards() == []
    lab.edit(assessed.certificates.get(), valid_until=day(200))
    assert expiring_assessed_standards() == [(assessed, day(200))]
    assert "容量检定装置" in lab.client(lab.manager).get("/").text
    lab.edit(assessed, out_of_use_from=day())
    assert expiring_assessed_standards() == []
    lab.edit(assessed, out_of_use_from=None)
    certify(lab.manager, assessed, 201, 2000)
    assert expiring_assessed_standards() == []
