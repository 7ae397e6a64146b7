"""The exchange by which the entry page saves itself."""

import json
from functools import partial

import pytest
from django.urls import reverse

from calibration.models import Run
from calibration.sheets.drafts import start_run
from calibration.workflow import cancel_run, submit_run
from lims.audit.models import AuditEntry
from tests.support.laboratory import MASS, WATER, Lab, at_once

pytestmark = pytest.mark.postgres

ROW = "readings.temperature.2"


class Tab:
    def __init__(self, lab, run, user=None):
        self.run, self.user = run, user or lab.technician
        self.client = lab.client(self.user)

    def post(self, body, opened=()):
        address = reverse("save_sheet", args=[self.run.pk], query={"with": opened})
        return self.client.post(address, body, "application/json")

    def send(self, typed, seen=None, opened=()):
        """Send texts, each as replacing what the tab was opened with, or one of `seen`."""
        changes = {
            key: {"text": text, "seen": [self.run.entries.get(key, "")] if seen is None else seen}
            for key, text in typed.items()
        }
        return self.post(json.dumps({"user": self.user.pk, "changes": changes}), opened)

    @property
    def stored(self):
        return Run.objects.get(pk=self.run.pk).entries

    def refusal(self, response):
        """The status and code of an answer, which must have saved nothing."""
        assert self.stored == self.run.entries
        (error,) = response.json()["errors"]
        assert error["message"]
        return response.status_code, error["code"]


@pytest.fixture
def tab(lab):
    return Tab(lab, lab.draft())


def test_starting_twice_opens_the_same_draft(lab):
    instrument, client = lab.instrument(), lab.client(lab.technician)
    answers = [client.post(reverse("start_run", args=[instrument.pk])) for _ in range(2)]
    assert [answer.url for answer in answers] == [instrument.runs.get().get_absolute_url()] * 2


def test_the_answer_holds_the_text_as_typed_and_as_understood_and_the_figures(tab):
    state = tab.send({MASS: "１００.0288 g"}).json()
    assert (state["entries"][MASS], state["values"][MASS]) == ("１００.0288 g", "100.0288")
    assert state["figures"]["readings.volume.1.reported.value"] == "100.33"
    assert state["figures"][f"{ROW}.reported.correction"] == "−0.16"
    assert (state["conflicts"], state["version"]) == ([], tab.run.version + 1)


def test_a_bad_value_is_saved_too_and_is_there_after_a_reload(tab):
    (note,) = [note for note in tab.send({MASS: "1,234"}).json()["notes"] if note["kind"] == "error"]
    assert (note["key"], note["readings"]) == (MASS, ["1.234", "1234"])
    state = tab.client.get(tab.run.get_absolute_url()).context["state"]
    assert state["entries"][MASS] == "1,234"
    assert "readings.volume.1.reported.value" not in state["figures"]


def test_typed_markup_is_escaped_in_the_page_and_in_the_answers_html(tab):
    markup = "</script><img src=x>"
    assert "&lt;img src=x&gt;" in tab.send({MASS: markup}, opened=["changes"]).json()["changes"]
    assert markup not in tab.client.get(tab.run.get_absolute_url()).text


def test_an_answer_has_the_budgets_and_changes_only_while_the_page_shows_them(tab):
    assert not {"budgets", "changes"} & tab.send({MASS: "100.1"}).json().keys()
    state = tab.send({}, opened=["budgets", "nonsense"]).json()
    assert "<i>u</i><sub>c</sub>" in state["budgets"]
    assert not {"changes", "nonsense"} & state.keys()


def test_a_second_tab_cannot_overwrite_the_first_but_its_other_entries_are_kept(lab, tab):
    tab.send({MASS: "100.1"})
    state = Tab(lab, tab.run).send({MASS: "100.2", WATER: "20.6"}).json()
    assert state["conflicts"] == [MASS]
    assert (tab.stored[MASS], tab.stored[WATER]) == ("100.1", "20.6")
    assert state["entries"] == tab.stored


def test_saves_that_arrive_at_once_lose_no_reading(transactional_db):
    lab = Lab()
    run = lab.draft()
    typed = {MASS: "100.1", WATER: "20.6", "remarks": "third tab", f"{ROW}.standard.0": "20.05"}
    at_once(*(partial(lab.type_in, run, {key: text}) for key, text in typed.items()))
    assert Run.objects.get().entries == run.entries | typed


def test_a_conflict_is_settled_by_sending_again_with_the_other_text_seen(tab):
    tab.send({MASS: "100.1"})
    assert tab.send({MASS: "100.2"}, seen=["100.1"]).json()["conflicts"] == []
    assert tab.stored[MASS] == "100.2"


def test_a_save_repeated_after_a_lost_answer_is_no_conflict_and_is_recorded_once(tab):
    first, again = (tab.send({MASS: "100.1"}).json() for _ in range(2))
    assert again == first
    assert AuditEntry.objects.about(tab.run).filter(action="entered").count() == 2


def test_a_save_that_arrives_late_does_not_undo_a_newer_one(tab):
    tab.send({MASS: "100.1234"}, seen=["100.0288", "100.1"])
    tab.send({MASS: "100.1"})
    assert tab.stored[MASS] == "100.1234"


def test_a_removed_row_leaves_the_results_but_its_readings_are_kept(tab):
    state = tab.send({ROW: ""}).json()
    assert not [key for key in state["figures"] if key.startswith(ROW)]
    assert tab.stored[f"{ROW}.standard.0"] == "20.04"


def test_a_reading_typed_into_a_row_that_another_tab_removed_brings_the_row_back(lab, tab):
    tab.send({ROW: ""})
    state = Tab(lab, tab.run).send({f"{ROW}.indicated.1": "20.15"}).json()
    assert state["figures"][f"{ROW}.reported.correction"] == "−0.13"


def test_rows_that_two_tabs_add_at_once_are_both_kept(lab, tab):
    for row, nominal in (("readings.temperature.aa", "10"), ("readings.temperature.bb", "30")):
        state = Tab(lab, tab.run).send({row: "4", f"{row}.nominal": nominal}).json()
    assert {"10", "30"} < {value for key, value in state["values"].items() if key.endswith("nominal")}


def test_a_grid_takes_two_hundred_rows_and_no_more(tab):
    rows = [f"readings.temperature.{position}" for position in range(4, 202)]
    assert tab.refusal(tab.send(dict.fromkeys(rows, "4"))) == (409, "too_many_rows")
    assert tab.send(dict.fromkeys(rows[1:], "4")).status_code == 200


@pytest.mark.parametrize(
    ("key", "text", "code"),
    [
        ("state", "issued", "unknown_field"),
        (f"{ROW}.standard_correction", "0", "unknown_field"),
        ("readings.volume.1.uncertainties.balance", "0", "unknown_field"),
        ("readings.volume.1", "", "unknown_field"),
        ("readings.volume.2.fills.0.mass", "1", "unknown_field"),
        (ROW, "second", "unknown_field"),
        ("remarks", "a\0b", "invalid"),
        pytest.param("remarks", "\ud800", "invalid", id="half a character"),
        pytest.param("remarks", "x" * 4001, "invalid", id="too long"),
    ],
)
def test_what_the_sheet_has_no_place_for_is_refused_with_all_that_came_with_it(tab, key, text, code):
    assert tab.refusal(tab.send({MASS: "100.1", key: text})) == (409, code)


def test_a_body_that_cannot_be_read_is_refused(tab):
    changes = [
        {"text": 100.1, "seen": ["100.0288"]},
        {"text": "100.1"},
        {"text": "100.1", "seen": [None]},
        {"text": "100.1", "seen": "100.0288"},
        {"text": "100.1", "seen": {"100.0288": 1}},
        "100.1",
    ]
    bodies = [json.dumps({"user": tab.user.pk, "changes": {MASS: change}}) for change in changes]
    for body in [*bodies, "{", "[]", "null", b"\xff", '{"changes": {}}', '{"changes": []}', "[" * 100_000]:
        assert tab.refusal(tab.post(body)) == (409, "invalid"), body[:80]


def test_an_expired_login_is_told_so_rather_than_redirected(tab):
    tab.client.logout()
    assert tab.refusal(tab.send({MASS: "100.1"})) == (401, "not_authenticated")


def test_readings_are_not_saved_under_the_name_of_the_next_person_to_log_in(lab, tab):
    tab.client.force_login(lab.add_user("next", "technician"))
    assert tab.refusal(tab.send({MASS: "100.1"})) == (403, "permission_denied")


def test_only_a_technician_saves(lab):
    tab = Tab(lab, lab.draft(), lab.manager)
    assert tab.refusal(tab.send({MASS: "100.1"})) == (403, "permission_denied")


@pytest.mark.parametrize("close", [submit_run, lambda actor, run: cancel_run(actor, run, "broken")])
def test_a_run_that_is_no_longer_a_draft_takes_nothing(lab, tab, close):
    close(lab.technician, tab.run)
    assert tab.refusal(tab.send({MASS: "100.1"})) == (409, "not_draft")


def test_opening_a_sheet_without_changing_it_does_not_make_one_its_technician(lab):
    run = start_run(lab.technician, lab.instrument())
    assert Tab(lab, run, lab.add_user("onlooker", "technician")).send({}).status_code == 200
    assert not run.technicians.exists()
