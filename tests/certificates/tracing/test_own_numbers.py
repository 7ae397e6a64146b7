"""A standard's certificate that bears the laboratory's own number is linked, and stays so."""

from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError

from calibration.amendments import start_amendment
from certificates.models import InHouseSource
from certificates.signing import withdraw_certificate
from certificates.tracing.chain import link_in_house
from certificates.tracing.outstanding import open_corrections, undecided_runs
from certificates.tracing.run_doubts import unsound_sources
from lims.audit.models import AuditEntry
from lims.standards.models import Standard, StandardCertificate
from lims.standards.plausibility import warnings_on
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import PASSWORD, day
from tests.support.pdfs import blank_documents
from tests.support.tracing import FIGURES, check, issued, thermometer, using

pytestmark = pytest.mark.slow

US = "演示计量校准实验室"


def links():
    return dict(InHouseSource.objects.values_list("used_as", "certificate"))


def store(standard, **typed):
    """As release 0.1.0 did, which linked nothing by itself."""
    standard.certificates.filter(pk=standard.present_certificate.pk).update(**typed)
    return standard.present_certificate


def test_a_link_stays_while_the_standard_has_that_certificates_number(lab):
    top = thermometer(lab, "TOP")
    own, other = issued(lab, standard_thermometer=top), issued(lab)
    standard = thermometer(lab, "H1", own)
    used_as, signed = standard.present_certificate, issued(lab, standard_thermometer=standard)
    waiting = lab.reviewed(using(standard_thermometer=standard))
    check(lab, top, 0, "0.9")
    api, path = Api(lab.api(lab.manager)), f"standard-certificates/{used_as.pk}/in-house/"
    for number in ("", other.number):
        assert list(api.refused("POST", path, {"number": number})[1]) == ["number"]
    page = visit(lab, lab.manager, f"/standards/certificates/{used_as.pk}/in-house/")
    assert "correct its number" in page.submit(number="", reason="误连").errors["number"][0]
    assert undecided_runs(lab.manager) == {own.run_id, signed.run_id, waiting.pk}

    # Another name for the issuer does not make our figures someone else's.
    lab.edit(used_as, issuer="某研究院")
    with pytest.raises(ValidationError, match="correct its number"):
        link_in_house(lab.manager, standard.present_certificate, "")

    # A plain mistake is put right as a correction, which the signed run answers for.
    edit = visit(lab, lab.manager, f"/standards/certificates/{used_as.pk}/edit/")
    edit.save(issuer="省计量院", number="S-1")
    assert list(page.submit(number="").errors) == ["reason"]
    page.save(number="", reason="误连")
    assert (links(), undecided_runs(lab.manager)) == ({}, {own.run_id, signed.run_id})
    assert "误连" in str(AuditEntry.objects.order_by("pk").values().last())


def test_a_run_that_prints_a_superseded_number_is_not_freed_by_any_link(lab):
    own = issued(lab)
    standard = thermometer(lab, "H1", own)
    waiting = lab.reviewed(using(standard_thermometer=standard))
    with blank_documents():
        draft = start_amendment(lab.technician, own.run)
        new = lab.issue(lab.type_in(draft, {"amendment.reason": "补充", "deviation": "已征得客户同意"}))
    with pytest.raises(ValidationError, match="correct its number"):
        link_in_house(lab.manager, standard.present_certificate, "")
    link_in_house(lab.manager, standard.present_certificate, new.number)
    assert "has been replaced" in next(unsound_sources(waiting))


def test_the_api_removes_a_link_to_another_number_and_warns(lab):
    own = issued(lab)
    standard = thermometer(lab, "H1", own, fill=False)
    lab.submitted(using(standard_thermometer=standard))
    path = f"standard-certificates/{standard.present_certificate.pk}/in-house/"
    parted = Api(lab.api(lab.manager)).post(path, number="")
    assert (parted["in_house"], [own.number in each for each in parted["warnings"]]) == (None, [True])


def test_our_number_is_linked_as_it_is_typed(lab):
    own, api = issued(lab), Api(lab.api(lab.manager))
    first, second = thermometer(lab, "H1"), thermometer(lab, "H2")
    sent = {key: FIGURES[key] for key in ("accuracy", "terms", "corrections")}
    sent |= {"number": own.number.lower(), "valid_from": str(day()), "valid_until": str(day(99))}

    outside = api.post("standard-certificates/", standard=second.pk, issuer="省计量院", **sent)
    assert (outside["in_house"], ["also has" in each for each in outside["warnings"]]) == (None, [True])
    assert not list(unsound_sources(lab.submitted(using(standard_thermometer=second))))

    page = visit(lab, lab.manager, f"/standards/certificates/{first.present_certificate.pk}/edit/")
    assert "At 0 °C" in page.submit(number=own.number, issuer="本实验室").errors[""][0]
    # What an import's preview asks.
    read = sent | {"valid_from": day(), "valid_until": day(99), "issuer": US}
    assert len(warnings_on(StandardCertificate(standard=Standard(pk=0, kind="thermometer"), **read))) == 3
    made = api.post("standard-certificates/", standard=first.pk, issuer=US, **sent)
    assert (made["in_house"]["id"], len(made["warnings"])) == (own.pk, 3)
    assert "At 0 °C" in next(unsound_sources(lab.submitted(using(standard_thermometer=first))))

    withdraw_certificate(lab.signatory, own, "有误", PASSWORD)
    changed = api.patch(f"standard-certificates/{outside['id']}/", version=outside["version"], issuer=US)
    assert (changed["in_house"]["id"], "withdrawn" in changed["warnings"][0]) == (own.pk, True)


def test_an_upgrade_links_what_was_stored_but_makes_no_circle(lab):
    top, lower, outside = (thermometer(lab, number) for number in ("TOP", "H1", "H2"))
    own = issued(lab, standard_thermometer=top)
    used_as = store(lower, number=own.number, issuer=US)
    store(outside, number=own.number)
    store(top, number=own.number, issuer=US)
    import_module("certificates.migrations.0011_own_numbers").link_own_numbers(apps, None)
    assert links() == {used_as.pk: own.pk}
    assert "is not linked" in next(unsound_sources(lab.submitted(using(standard_thermometer=top))))
    assert "is not linked" in visit(lab, lab.manager, top.get_absolute_url()).text


def test_a_corrected_issuer_is_flagged(lab):
    signed, certificate = issued(lab), lab.standards["balance"].present_certificate
    lab.edit(certificate, issuer="另一家研究院")
    (found,) = open_corrections(lab.manager)
    assert found.runs == {signed.run_id}
    assert "另一家研究院" in visit(lab, lab.manager, found.correction.fact.get_absolute_url()).text
