"""Calculating a frozen run again gives what a new sheet with the corrected figures gives."""

from decimal import Decimal

import pytest

from calibration.frozen.freezing import certificate_copy
from calibration.frozen.served_points import ref_of
from calibration.procedures.evaluation import evaluate
from calibration.procedures.shifts import shifts
from certificates.tracing.recalculating import recalculated
from lims.site.demo.samples import SAMPLES
from lims.standards.models import StandardCertificate
from tests.support.benches import Benches
from tests.support.tracing import corrections


def corrected(lab, certificate):
    """Every figure of it is changed a little."""
    standard, changes = certificate.standard, {}
    if standard.is_material:
        changes["certified_value"] = str(Decimal(certificate.certified_value) + Decimal("0.00004"))
    elif standard.kind != "stopwatch":
        changes["corrections"] = corrections((standard.range_low, "0.01"), (standard.range_high, "0.05"))
    terms = [term | {"value": f"{Decimal(term['value']) * Decimal('0.6'):f}"} for term in certificate.terms]
    return lab.edit(certificate, terms=terms, **changes)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_procedure_is_calculated_as_its_sheet_would_be(db, english, name):
    lab = Benches()
    said = {"deviation": "客户同意", "slips_checked": "已核对"}
    content, now = lab.freeze(lab.sample(name, said)), {}
    for used in StandardCertificate.objects.filter(uses__isnull=False):
        now[ref_of(used.standard_id, used.pk)] = certificate_copy(corrected(lab, used))
    afresh = [each["reported"] for each in lab.freeze(lab.sample(name, said))["results"] if "budget" in each]
    found = recalculated(content, now)
    assert [shift.again for shift in found] == afresh
    assert all(shift.by for shift in found)


def test_an_old_run_is_calculated_again_by_its_own_version(db, english):
    lab = Benches()
    # Version 2 widens the CMC with the coverage.
    lab.configure(
        "pyknometer", coverage="k=3", scope={"volume": [{"low": "5", "high": "100", "constant": "0.5"}]}
    )
    content = lab.freeze(lab.draft())
    today = content["results"]
    content["procedure"]["version"] = 1
    content["results"] = old = evaluate(content["document"], 1)["results"]
    assert [each["reported"]["U"] for each in old] != [each["reported"]["U"] for each in today]
    same = {
        ref_of(used["id"], used["certificate"]["id"]): used["certificate"] for used in content["standards"]
    }
    nought = {ref: Decimal(0) for ref in same if not ref.startswith(ref_of(lab.standards["bath"].pk, ""))}
    for found in (recalculated(content, same), shifts(content["document"], old, nought, 1)):
        assert [shift.again for shift in found] == [each["reported"] for each in old if "budget" in each]
