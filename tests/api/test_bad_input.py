import json
from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.files.storage import default_storage
from django.test import RequestFactory
from django.utils import timezone

from tests.support.api import ROOT

pytestmark = pytest.mark.postgres

BODIES = {
    "a NUL": ('{"name": "a\\u0000"}', 400, {"name": "invalid"}),
    "a NUL in a key": ('{"a\\u0000": 1}', 400, {"a\ufffd": "invalid"}),
    "half a pair": ('{"name": ["\\ud800"]}', 400, {"name.0": "invalid"}),
    "a key twice": ('{"name": "a", "name": "b"}', 400, {"name": "invalid"}),
    "NaN": ('{"name": NaN}', 400, {"name": "invalid"}),
    "wrong types": ('{"name": {}, "address": true}', 400, {"name": "invalid", "address": "invalid"}),
    "nulls": ('{"name": null, "address": "a"}', 400, {"name": "null"}),
    "a list": ("[]", 400, {None: "parse_error"}),
    "cut short": ('{"name": ', 400, {None: "parse_error"}),
    "GBK": ('{"name": "客户"}'.encode("gbk"), 400, {None: "parse_error"}),
    "deep": ('{"a":' + "[" * 12 + "]" * 12 + "}", 400, {"a" + ".0" * 11: "too_deep"}),
    "very deep": ("[" * 100_000, 400, {None: "too_deep"}),
    "many values": (json.dumps({"a": [0] * 50_000}), 413, {None: "too_large"}),
    "large": (" " * 2**21 + "{}", 413, {None: "too_large"}),
}


def test_a_body_that_cannot_be_taken_is_refused_with_its_cause(api):
    answers = {name: api("manager").refused("POST", "customers/", each[0]) for name, each in BODIES.items()}
    assert answers == {name: each[1:] for name, each in BODIES.items()}


@pytest.mark.parametrize(
    "pk", ["9" * 30, "9" * 5000, "-1", "1e400", "1.5", "true", "[1]", '"x"'], ids=lambda pk: pk[:9]
)
def test_an_id_that_names_nothing_is_refused_by_its_field(api, pk):
    status, errors = api("manager").refused("POST", "orders/", f'{{"customer": {pk}}}')
    assert (status, list(errors)) == (400, ["customer"])


def test_a_parameter_that_cannot_be_read_is_named(api):
    manager = api("manager")
    for query in (
        "updated_since=x",
        "updated_since=%00",
        "ordering=notes",
        f"customer={'9' * 30}",
        "state=%00",
    ):
        status, errors = manager.refused("GET", f"orders/?{query}")
        assert (status, list(errors)) == (400, [query.partition("=")[0]])
    assert manager.ids("standards/?updated_since=9999-12-31T23:59:59Z") == []
    assert manager.ids("standards/?updated_since=0001-01-01T00:00:00Z") == manager.ids("standards/?q=%00")
    assert manager.refused("GET", f"orders/{'9' * 30}/") == (404, {None: "not_found"})


def test_a_long_list_of_ids_is_refused_before_any_is_looked_for(api, django_assert_max_num_queries):
    owner = api("customer-a")
    with django_assert_max_num_queries(3):
        assert owner.refused("POST", "requests/", {"instruments": [1] * 501}) == (
            400,
            {"instruments": "max_length"},
        )


def test_a_request_that_would_pass_for_a_success_is_not_one(lab, api):
    client, path = api("manager").client, f"{ROOT}customers/{lab.customers[0].pk}/"
    chunked = client.generic("PATCH", path, headers={"If-Match": "1", "Transfer-Encoding": "chunked"})
    assert chunked.status_code == 411
    assert client.post(f"{ROOT}customers", {}, "application/json").status_code == 308
    assert client.post(f"{ROOT}customers/", {"name": "a form"}).status_code == 415
    huge = client.post(f"{ROOT}customers/", {}, "application/json", CONTENT_LENGTH=str(2**30))
    assert (huge.status_code, huge.json()["errors"][0]["code"]) == (413, "too_large")


@pytest.mark.parametrize("parameter", ["charset=hex", "a*=nothing''%41"])
def test_an_encoding_that_is_none_is_passed_over(db, application, parameter):
    statuses, environ = [], RequestFactory().get(f"{ROOT}customers/?q=%41").environ
    environ["CONTENT_TYPE"] = f"application/json; {parameter}"
    application(environ, lambda status, headers: statuses.append(status))
    assert statuses == ["401 Unauthorized"]


def test_each_token_has_its_rate_for_each_minute(api, settings):
    settings.API_RATE, now = 2, timezone.now().replace(second=45)
    with patch("django.utils.timezone.now", return_value=now):
        answers = [api("manager").send("GET", "customers/") for _ in range(3)]
        assert [each.status_code for each in answers] == [200, 200, 429]
        assert (answers[2]["Retry-After"], answers[2].json()["errors"][0]["code"]) == ("15", "throttled")
        assert api("reviewer").ids("customers/")
    with patch("django.utils.timezone.now", return_value=now + timedelta(seconds=15)):
        assert api("manager").ids("customers/")


def test_a_damaged_file_is_not_sent(lab, api):
    certificate = lab.issued()
    with default_storage.open(certificate.pdf.path, "ab") as file:
        file.write(b"x")
    assert api("manager").refused("GET", f"certificates/{certificate.pk}/pdf/") == (
        500,
        {None: "damaged_file"},
    )
