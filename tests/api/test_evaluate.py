import pytest
from jsonschema import Draft202012Validator

from calibration.procedures import procedures
from lims.accounts.tokens import create_token
from lims.audit.models import AuditEntry
from tests.support.api import Api, described
from tests.support.documents import other_procedures
from tests.support.documents.pyknometer import worked_example

DOCUMENTS = [
    worked_example,
    other_procedures.plastic_flask,
    other_procedures.glass_pipette,
    other_procedures.thermometer,
    other_procedures.density_refractometer,
]


def test_a_read_only_token_evaluates_the_worked_example_and_changes_nothing(lab):
    token = create_token(None, lab.manager, read_only=True)
    reader, entries = Api(lab.client()), AuditEntry.objects.count()
    reader.client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {token}"
    # JJF(津) 3039-2025, appendix D.
    reported = {"value": "100.33", "error": "-0.33", "U": "0.22", "k": "2"}
    assert reader.post("evaluate/", **worked_example())["results"][0]["reported"] == reported
    for method, path in (("POST", "customers/"), ("PATCH", "customers/1/"), ("DELETE", "order-items/1/")):
        assert reader.refused(method, path, {}) == (403, {None: "read_only_token"})
    assert (len(reader.ids("customers/")), AuditEntry.objects.count()) == (2, entries)


def test_each_fault_is_named_by_its_path(api):
    mass = "readings.volume.0.fills.0.mass"
    wrong = worked_example({mass: "1,234", "item.colour": "red"})
    assert api("reviewer").refused("POST", "evaluate/", wrong) == (
        400,
        {mass: "invalid", "item.colour": "invalid"},
    )
    assert api("reviewer").refused("POST", "evaluate/", {"procedure": []}) == (400, {"procedure": "invalid"})


@pytest.mark.parametrize("make", DOCUMENTS)
def test_a_procedures_schema_takes_its_documents_and_no_others(api, make):
    document, listed = make(), api("reviewer").get("procedures/")["results"]
    assert [each["key"] for each in listed] == list(procedures())
    taking = [each["key"] for each in listed if Draft202012Validator(each["schema"]).is_valid(document)]
    assert taking == [document["procedure"]]
    assert api("reviewer").post("evaluate/", **document)["results"]


def test_the_descriptions_example_can_be_evaluated(api):
    content = described()["paths"]["/api/v1/evaluate/"]["post"]["requestBody"]["content"]
    (example,) = content["application/json"]["examples"].values()
    assert api("reviewer").post("evaluate/", **example["value"])["results"][0]["nominal"] == "100"


def test_an_earlier_version_may_be_asked_for_and_an_unknown_one_is_refused(api):
    client = api("reviewer")
    wide = worked_example({"readings.volume.0.cmc": {"constant": "0.4"}, "reporting.coverage": "k=3"})
    answers = [client.post(f"evaluate/{query}", **wide) for query in ("?version=1", "?version=2", "")]
    assert [answer["results"][0]["reported"]["U"] for answer in answers] == ["0.40", "0.60", "0.60"]
    for version in ("3", "0", "one", "", "²", "9" * 5000):
        assert client.refused("POST", f"evaluate/?version={version}", wide) == (400, {"version": "invalid"})
