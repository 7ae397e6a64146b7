import hashlib

from calibration.models import RepeatabilityStudy
from calibration.procedures.evaluation import evaluate
from lims.laboratory.models import Laboratory
from tests.support.laboratory import MASS


def test_the_frozen_document_alone_gives_the_frozen_results(lab):
    submission = lab.submitted().submissions.get()
    content = submission.content
    assert evaluate(content["document"])["results"] == content["results"]
    assert [result["reported"]["U"] for result in content["results"]] == ["0.22", "0.08", "0.08", "0.08"]
    assert submission.sha256 == hashlib.sha256(submission.text.encode()).hexdigest()


def test_readings_are_frozen_as_understood_with_their_zeros(lab):
    readings = lab.submitted({MASS: "１００.０３００ g"}).frozen.content["document"]["readings"]
    assert readings["volume"][0]["fills"][0] == {"water_temperature": "20.5", "mass": "100.0300"}
    assert readings["temperature"][1]["indicated"] == ["20.15", "20.20"]
    assert readings["temperature"][1]["standard"] == ["20.04", "20.06"]


def test_later_changes_to_the_register_do_not_reach_a_submitted_run(lab):
    run, client = lab.signed().run, lab.client(lab.manager)
    before = client.get(run.get_absolute_url()).context["frozen"]
    balance = lab.standards["balance"]
    for registered in (Laboratory.current(), lab.customers[0], run.instrument, balance, lab.technician):
        lab.edit(registered, name="Renamed")
    lab.edit(run.instrument, item={"nominal": "50", "division": "1"})
    lab.edit(balance.present_certificate, terms=[{"name": "MPE", "form": "standard", "value": "9"}])
    lab.edit(RepeatabilityStudy.objects.get(), deviation="9")
    page = client.get(run.get_absolute_url())
    assert page.context["frozen"] == before
    assert "Renamed" not in page.text.partition("<main")[2].partition("</main>")[0]
    assert "100.33" in page.text
