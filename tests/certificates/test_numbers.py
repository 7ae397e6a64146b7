"""Certificates under the laboratory's own patterns, from the signature to the customer's disk."""

from io import BytesIO
from urllib.parse import unquote
from zipfile import ZipFile

import pytest
from django.urls import reverse
from django.utils.encoding import iri_to_uri

from calibration.amendments import start_amendment
from certificates.documents.bundles import send_ticked
from certificates.integrity import check_certificates, check_numbers
from certificates.models import YearCounter
from certificates.tracing.own_numbers import namesake, stands_for
from lims.instruments.models import Instrument
from lims.laboratory.models import Laboratory
from lims.numbering.services import end_series
from lims.orders.booking import book_items
from lims.site.demo.runs import fills
from tests.support.api import Api
from tests.support.laboratory import day
from tests.support.own_documents.numbers import add_series, change_series, new_order
from tests.support.own_documents.verifications import passing
from tests.support.pdfs import blank_documents

pytestmark = [pytest.mark.postgres, pytest.mark.slow]


@pytest.fixture(autouse=True)
def _blank():
    with blank_documents():
        yield


def amend(lab, certificate, typed):
    amendment = start_amendment(lab.technician, certificate.run)
    return lab.issue(lab.type_in(amendment, {"amendment.reason": "笔误"} | typed))


def test_the_usual_count_takes_a_first_number_and_goes_on_through_prefixes_and_patterns(lab):
    year = day().year
    series = add_series(lab, "calibration", "{prefix}{year}-{5 digits}", first_number=351)
    assert lab.signed().number == f"DEMO{year}-00351"
    change_series(lab, series, pattern="JZ{年}-{5位}", first_number=352)
    assert lab.signed().number == f"JZ{year}-00352"
    end_series(lab.manager, series)
    lab.edit(Laboratory.current(), number_prefix="JZ")
    add_series(lab, "calibration", "温{4位}", procedures=["thermometer"])
    assert lab.signed().number == f"JZ{year}-00353"
    assert (YearCounter.objects.get().last, list(check_numbers())) == (353, [])


def test_an_amendment_keeps_its_number_unless_it_is_another_kind_of_document(lab):
    year = day().year
    series = add_series(lab, "verification", "容字第{年}-{4位}号")
    passed = lab.issue(passing(lab))
    change_series(lab, series, pattern=f"容字第{year}-0001-R{{1位}}号")
    other = lab.sign(passing(lab))
    second = amend(lab, passed, {"remarks": "补充"})
    notice = amend(lab, second, fills("101.0288", "101.0365"))
    assert [each.number for each in (passed, other, second, notice)] == [
        *(f"容字第{year}-0001号", f"容字第{year}-0001-R1号", f"容字第{year}-0001-R2号", f"TZ{year}-00001")
    ]
    assert (notice.kind, notice.replaces, notice.revision) == ("notice", second, 0)
    assert [stands_for(each, passed) for each in (passed, notice, other, None)] == [True, True, False, False]
    assert not stands_for(passed, second)
    found = lab.client(lab.reviewer).get(reverse("certificates"), {"q": passed.number}).context["page"]
    assert {passed, second} <= set(found)
    assert [*check_numbers(), *check_certificates()] == []


def test_chinese_numbers_are_found_as_people_type_them_and_name_their_files(lab):
    year = day().year
    add_series(lab, "calibration", "津/容字第〔{年}〕{4位}号")
    add_series(lab, "record", "原（{年}）{3位}")
    add_series(lab, "order", "委/{年}/{2位}")
    order = new_order(lab)
    serial = lab.instrument().serial_number
    (item,) = book_items(lab.technician, order, Instrument(procedure="pyknometer"), serial).items
    certificate = lab.issued(instrument=item.instrument)
    run, number, client = certificate.run, f"津/容字第〔{year}〕0001号", lab.client(lab.reviewer)
    assert (certificate.number, certificate.content["run"]["number"]) == (number, f"原（{year}）001")

    for typed, thing in (
        (f"津／容字 ({year}) ０００１", run),
        (f"原({year})001", run),
        (f"委 {year}-01", order),
    ):
        assert client.get(reverse("search"), {"words": typed})["Location"] == thing.get_absolute_url(), typed
    customer, staff = Api(lab.api(lab.customer_a)), Api(lab.api(lab.reviewer))
    for api, path, found in (
        (customer, f"certificates/?q=[{year}]0001", [number]),
        (customer, f"certificates/?number=津容字({year})0001", [number]),
        (customer, f"orders/?q=委/{year}", [f"委/{year}/01"]),
        (Api(lab.api(lab.customer_b)), f"orders/?q=委 {year} 01", []),
        (staff, "runs/?q=原（", [f"原（{year}）001"]),
        (staff, f"runs/?q=R{run.pk:06d}", []),
    ):
        assert [each["number"] for each in api.get(iri_to_uri(path))["results"]] == found, path
    assert namesake(f"津/容字第({year})0001号") == certificate
    assert number in lab.client().get(reverse("verify", args=[certificate.verification_code])).text

    name = f"津_容字第({year})0001号"
    assert unquote(
        client.get(reverse("certificate_pdf", args=[certificate.pk]))["Content-Disposition"]
    ).endswith(f"filename*=utf-8''{name}.pdf")
    bundle = client.get(reverse("order_certificates", args=[order.pk]))
    assert unquote(bundle["Content-Disposition"]).endswith(f"''委_{year}_01.zip")
    assert ZipFile(BytesIO(bundle.getvalue())).namelist() == [f"{name}_{serial}.pdf"]


def test_two_certificates_whose_files_would_share_a_name_are_both_in_a_zip(lab):
    series = add_series(lab, "calibration", "A{1位}")
    first = lab.issued(instrument=lab.edit(lab.instrument(), serial_number="1/x"))
    change_series(lab, series, pattern="a1/{1位}")
    second = lab.issued(instrument=lab.edit(lab.instrument(), serial_number="X"))
    bundle = send_ticked(lab.reviewer, [str(first.pk), str(second.pk)])
    assert ZipFile(BytesIO(bundle.getvalue())).namelist() == ["A1_1_x.pdf", "a1_1_X(2).pdf"]
