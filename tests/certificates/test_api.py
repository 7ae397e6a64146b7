import hashlib
from base64 import b64encode

import pytest

from tests.support.laboratory import day

pytestmark = [pytest.mark.usefixtures("printer"), pytest.mark.slow]
LIST = "/api/v1/certificates/"


def ids(response):
    return [each["id"] for each in response.json()["results"]]


def refusal(response):
    (error,) = response.json()["errors"]
    assert set(error) == {"field", "code", "message"}
    return response.status_code, error["code"], error["field"]


def test_a_certificate_gives_its_printed_figures_as_text_and_leads_to_its_pdf(lab):
    certificate, api = lab.issued(), lab.api(lab.customer_a)
    found = api.get(f"{LIST}{certificate.pk}/").json()
    assert api.get(LIST).json()["results"] == [found]
    assert [found[name] for name in ("number", "state", "issued_on", "next_due")] == [
        *(certificate.number, "issued", str(day()), None)
    ]
    assert found["results"][0]["reported"] == {"value": "100.33", "error": "-0.33", "U": "0.22", "k": "2"}
    assert [result["reported"]["correction"] for result in found["results"][1:]] == ["-0.10", "-0.16", "0.16"]
    pdf = api.get(found["pdf"]["url"], headers={"Accept": "application/pdf"})
    assert pdf["Content-Type"] == "application/pdf"
    assert (hashlib.sha256(pdf.content).hexdigest(), len(pdf.content)) == (
        found["pdf"]["sha256"],
        found["pdf"]["size"],
    )


def test_a_customer_is_told_nothing_of_anothers_certificate_or_of_an_unissued_one(lab):
    own, unissued = lab.issued(), lab.signed()
    other, api = lab.issued(instrument=lab.instrument(lab.customers[1])), lab.api(lab.customer_a)
    assert ids(api.get(LIST)) == [own.pk]
    for query in ({"customer": other.customer_id}, {"number": other.number}, {"state": "rendering"}):
        assert ids(api.get(LIST, query)) == []
    answers = [
        api.get(f"{LIST}{pk}/{part}") for pk in (unissued.pk, other.pk, 10**30) for part in ("", "pdf/")
    ]
    assert {refusal(answer) for answer in answers} == {(404, "not_found", None)}
    assert len({answer.content for answer in answers}) == 1


def test_staff_see_an_unissued_certificate_and_are_told_that_its_pdf_is_not_ready(lab):
    certificate, api = lab.signed(), lab.api(lab.technician)
    assert api.get(f"{LIST}{certificate.pk}/").json()["pdf"] is None
    assert refusal(api.get(f"{LIST}{certificate.pk}/pdf/")) == (409, "not_issued", None)


def test_only_the_token_of_an_active_login_is_let_in(lab):
    disabled = lab.api(lab.customer_a)
    lab.edit(lab.customer_a, is_active=False)
    assert refusal(disabled.get(LIST)) == (401, "authentication_failed", None)
    assert refusal(lab.client().get(LIST, headers={"Authorization": "Bearer mns_x"}))[0] == 401
    assert refusal(lab.client(lab.manager).get(LIST)) == (401, "not_authenticated", None)


def test_pages_neither_repeat_nor_skip_when_a_certificate_is_added_meanwhile(lab):
    oldest, middle, newest = (lab.signed().pk for _ in range(3))
    api = lab.api(lab.manager)
    first = api.get(LIST, {"page_size": 2})
    lab.signed()
    second = api.get(first.json()["next"])
    assert (ids(first), ids(second), second.json()["next"]) == ([newest, middle], [oldest], None)


def test_the_number_of_queries_does_not_grow_with_the_list(lab, django_assert_num_queries):
    api, issued = lab.api(lab.customer_a), [lab.issued().pk for _ in range(3)]
    api.get(LIST)  # A token's first use is noted.
    with django_assert_num_queries(3):
        assert ids(api.get(LIST)) == issued[::-1]


def test_every_error_has_the_same_shape(lab):
    api = lab.api(lab.manager)
    assert refusal(api.get(LIST, {"since": "yesterday"}))[::2] == (400, "since")
    assert refusal(api.get(LIST, {"state": "lost"}))[::2] == (400, "state")
    assert refusal(api.get(LIST, {"number": "\0"}))[::2] == (400, "number")
    assert refusal(api.post(LIST)) == (405, "method_not_allowed", None)
    for address in ("/api/v1/nothing/", f"{LIST}x/", f"{LIST}?cursor=x"):
        assert refusal(api.get(address)) == (404, "not_found", None)


def test_a_cursor_that_names_no_place_is_refused(lab):
    cursor = b64encode(b"p=x").decode()
    assert refusal(lab.api(lab.manager).get(LIST, {"cursor": cursor})) == (404, "not_found", None)
