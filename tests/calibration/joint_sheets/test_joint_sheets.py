"""Several thermometers on one sheet. Expected corrections are worked by hand from the demo's standard,
whose own corrections are +0.01 °C at 0 °C and −0.04 °C at 100 °C.
"""

import json

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils import translation

from calibration.amendments import start_amendment
from calibration.definitions.calculation.procedure import defined_procedure
from calibration.endings.services import end_item, undo_ending
from calibration.frozen.corrections import corrections_since
from calibration.joint_sheets.columns import columns_of, lines_of
from calibration.joint_sheets.live import state_of
from calibration.joint_sheets.membership import join_sheet, leave_sheet, move_column, start_joint_sheet
from calibration.joint_sheets.models import JointSheet
from calibration.joint_sheets.saving import entries_of, save_joint_entries, submit_joint_sheet
from calibration.joint_sheets.sharing import members_of
from calibration.joint_sheets.signed import corrected_since_signing, let_stand, members_in_doubt
from calibration.procedures.document import DocumentError
from calibration.sheets.drafts import Change, start_run
from calibration.sheets.history import changed_entries
from calibration.sheets.layout import Layout
from calibration.workflow import approve_run, return_run, submit_run, take_up_corrections
from lims.audit.models import AuditEntry
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from lims.site.demo.bench.bath import fill_bath
from lims.site.demo.register import Register
from tests.support.benches import Benches
from tests.support.defined import approved, defined_draft
from tests.support.documents.defined import case
from tests.support.laboratory import day
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.slow

ITEM = {"range_low": "0", "range_high": "100", "division": "0.5", "liquid": "mercury"}
OWN = "readings.temperature"


def book(lab, points):
    order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))
    like = Instrument(procedure="thermometer", name="温度计", item=dict(ITEM))
    return book_items(lab.technician, order, like, lab.serial_number(), points).items[0].instrument


class Bath:
    def __init__(self, lab, *points):
        self.lab = lab
        self.sheet = start_joint_sheet(lab.technician, [book(lab, each) for each in points])
        chosen = {"standard_thermometer": "wide_thermometer", "bath": "wide_bath"}
        standards = {f"standards.{role}": str(lab.bench[name].pk) for role, name in chosen.items()}
        self.type({"environment.temperature": "21", "environment.humidity": "50"} | standards)

    @property
    def members(self):
        self.sheet.refresh_from_db()
        return members_of(self.sheet)

    @property
    def runs(self):
        return [member.run for member in self.members]

    @property
    def points(self):
        return Layout.of(run := self.runs[0]).rows(Layout.of(run).shown[0], self.sheet.entries)

    @property
    def nominals(self):
        return [self.sheet.entries[f"{point}.nominal"] for point in self.points]

    def type(self, typed, by=None):
        now = entries_of(self.sheet, self.members)
        changes = {key: Change(text, [now.get(key, "")]) for key, text in typed.items()}
        return save_joint_entries(by or self.lab.technician, self.sheet, changes)[1]

    def read(self, place, standard, *readings):
        point = self.points[place]
        cells = {f"{point}.standard": standard}
        cells |= {
            f"run.{r.pk}.{point}.indicated": text for r, text in zip(self.runs, readings, strict=True) if text
        }
        return self.type({f"{key}.{n}": text for key, text in cells.items() for n in (0, 1)})

    def submit(self):
        self.sheet.refresh_from_db()
        return submit_joint_sheet(self.lab.technician, self.sheet)


@pytest.fixture
def lab(db):
    with translation.override("en"):
        yield Benches()


def corrections(run):
    return [(result["nominal"], result["correction"]) for result in run.frozen.content["results"]]


def test_items_with_different_points_share_the_standard_and_get_a_run_each(lab):
    bath = Bath(lab, "100", "0, 100")
    assert bath.nominals == ["0", "100"]
    bath.read(0, "0.04", "", "0.20")
    bath.read(1, "100.04", "100.30", "")
    with pytest.raises(ValidationError, match=r"SN-2 · .*100.*Item, reading 1"):
        bath.submit()
    assert [run.state for run in bath.runs] == ["draft", "draft"]
    bath.read(1, "100.04", "", "99.90")
    stale = JointSheet.objects.get()
    bath.type({f"run.{bath.runs[0].pk}.remarks": "附护套"})
    with pytest.raises(ValidationError, match="changed elsewhere"):
        submit_joint_sheet(lab.technician, stale)
    first, second = bath.submit()
    assert corrections(first) == [("100", pytest.approx(-0.30))]
    assert corrections(second) == [("0", pytest.approx(-0.15)), ("100", pytest.approx(0.10))]
    assert [run.frozen.content["details"]["remarks"] for run in (first, second)] == ["附护套", ""]
    assert first.frozen.content["changes"] == []
    saves = AuditEntry.objects.about(first).filter(action="entered")
    assert any(save.changes.get(f"{OWN}.1.standard.0") == ["", "100.04"] for save in saves)


@pytest.mark.slow
def test_a_correction_reaches_drafts_stops_waiting_runs_and_puts_signed_ones_in_doubt(lab):
    bath, other = Bath(lab, "0", "0", "0", "0"), lab.add_user("both", "technician", "reviewer")
    bath.read(0, "0.04", "0.20", "0.20", "0.20", "0.20")
    draft, waiting, signed, standing = bath.runs
    submit_run(lab.technician, waiting)
    with blank_documents():
        lab.issue(signed)
    lab.sign(standing)

    lab.type_in(draft, {f"{OWN}.1.standard.0": "0.02"}, by=other)
    draft, waiting, signed, standing = bath.runs
    assert [run.entries[f"{OWN}.1.standard.0"] for run in bath.runs] == ["0.02", "0.04", "0.04", "0.04"]
    listed = corrections_since(waiting)[0]
    assert (listed["before"], listed["after"]) == ("0.04", "0.02")
    assert listed["label"].endswith("0 °C: Standard, reading 1")
    with pytest.raises(ValidationError, match=r"0\.04 → 0\.02"):
        approve_run(lab.reviewer, waiting, waiting.frozen.sha256)
    waiting = take_up_corrections(lab.technician, waiting)
    assert corrections(waiting) == [("0", pytest.approx(-0.16))]
    assert [(c["before"], c["after"], c["by"]) for c in waiting.frozen.content["changes"]] == [
        ("0.04", "0.02", "both")
    ]
    with pytest.raises(ValidationError, match="You worked on"):
        approve_run(other, waiting, waiting.frozen.sha256)

    assert [member.run for member in members_in_doubt(lab.manager)] == [signed, standing]
    assert not members_in_doubt(lab.customer_a)
    assert "SN-3, SN-4" in state_of(bath.sheet, bath.members)["warning"]
    assert [(c["before"], c["after"]) for c in corrected_since_signing(bath.members[2])] == [("0.04", "0.02")]
    assert "Signed before a shared reading" in lab.client(lab.manager).get("/").text
    assert "Let it stand" in lab.client(lab.manager).get(signed.get_absolute_url()).text
    with pytest.raises(PermissionDenied):
        let_stand(lab.technician, standing, bath.sheet.version, "小于 U")
    let_stand(lab.manager, standing, bath.sheet.version, "小于 U")
    amendment = start_amendment(lab.technician, signed)
    with blank_documents():
        lab.issue(lab.type_in(amendment, {"amendment.reason": "标准读数更正"}))
    amendment.refresh_from_db()
    assert corrections(amendment) == [("0", pytest.approx(-0.16))]
    assert not members_in_doubt(lab.manager)

    # A further correction asks again, and putting it back answers.
    bath.type({f"{bath.points[0]}.standard.1": "0.03"})
    assert [member.run for member in members_in_doubt(lab.manager)] == [amendment, standing]
    bath.type({f"{bath.points[0]}.standard.1": "０.０４"})
    assert not members_in_doubt(lab.manager)
    assert corrections_since(bath.runs[1]) == []


def test_a_returned_run_takes_the_correction_and_its_reviewer_does_not_become_a_technician(lab):
    bath = Bath(lab, "0", "0")
    bath.read(0, "0.04", "0.20", "0.10")
    first, second = bath.submit()
    bath.type({f"{bath.points[0]}.standard.0": "0.06", "calibrated_on": "", "environment.humidity": "55"})
    assert corrections_since(second)
    returned = return_run(lab.reviewer, first, first.frozen.sha256, "请核对")
    returned.refresh_from_db()
    assert (returned.entries[f"{OWN}.1.standard.0"], returned.calibrated_on) == ("0.06", None)
    assert list(returned.technicians.all()) == [lab.technician]
    assert {change["by"] for change in changed_entries(returned)} == {lab.technician.name}


def test_items_join_late_leave_and_break(lab):
    bath = Bath(lab, "0", "0")
    bath.read(0, "0.04", "0.20", "0.10")
    join_sheet(lab.technician, bath.sheet, [book(lab, "0")])
    join_sheet(lab.technician, bath.sheet, [book(lab, "0")], apart=True)
    assert bath.nominals == ["0", "0"]
    assert [run.entries.get(f"{OWN}.1.standard.0") for run in bath.runs] == ["0.04", "0.04", "0.04", None]
    left, broken, third, fourth = bath.runs
    move_column(lab.technician, fourth, -1)
    leave_sheet(lab.technician, left)
    end_item(lab.technician, broken.order_item, "broken", "感温泡破裂")
    assert [column.member.run for column in columns_of(bath.members)] == [fourth, third]

    point = bath.points[0]
    late = f"run.{broken.pk}.{point}.indicated.0"
    assert bath.type({f"{point}.standard.0": "0.05", late: "9"}) == [late]
    for run in (left, broken):
        run.refresh_from_db()
        assert run.entries[f"{OWN}.1.standard.0"] == "0.04"
    undo_ending(lab.technician, broken.order_item, "登记有误")
    assert bath.runs[0].entries[f"{OWN}.1.standard.0"] == "0.05"


def test_readings_that_were_taken_apart_are_never_merged(lab):
    def read(standard, room="21"):
        run = start_run(lab.technician, book(lab, "0"))
        return lab.type_in(run, {f"{OWN}.1.standard.0": standard, "environment.temperature": room}).instrument

    first = read("0.04")
    with pytest.raises(ValidationError, match="differs from the others in this: Room temperature"):
        start_joint_sheet(lab.technician, [first, read("0.04", "25")])
    with pytest.raises(ValidationError, match="no readings that several items share"):
        start_joint_sheet(lab.technician, [lab.instrument(), lab.instrument()])
    chosen = [first, read("0.06")]
    sheet = start_joint_sheet(lab.technician, chosen)
    assert start_joint_sheet(lab.technician, chosen) == sheet
    assert [each.run.entries[f"{OWN}.1.standard.0"] for each in members_of(sheet)] == ["0.04", "0.06"]
    with pytest.raises(ValidationError, match=f"on joint sheet {sheet.number} already"):
        start_joint_sheet(lab.technician, [first, book(lab, "0")])


def test_points_are_added_left_out_and_proposed_a_bath(lab):
    bath = Bath(lab, "0, 50", "0, 50")
    first, second = bath.runs
    new = f"{OWN}.new"
    bath.type({"standards.bath": str(lab.bench["bath"].pk), f"run.{first.pk}.{bath.points[0]}": ""})
    bath.type({new: "3", f"{new}.nominal": "150", f"run.{second.pk}.{new}": "1"})
    assert [len(member.points) for member in bath.members] == [1, 3]
    assert bath.runs[1].entries[f"{new}.standards.bath"] == str(lab.bench["wide_bath"].pk)
    bath.type({f"{new}.nominal": "80"})
    assert bath.runs[1].entries[f"{new}.standards.bath"] == ""

    # Before the standard is read there, another nominal on an item's own sheet is that item's alone.
    lab.type_in(bath.runs[0], {f"{OWN}.2.nominal": "60"})
    bath.type({})
    assert bath.nominals == ["0", "50", "60", "80"]
    assert bath.runs[1].entries[f"{OWN}.2.nominal"] == "50"
    assert [change["key"] for change in changed_entries(bath.runs[1])] == ["standards.bath", f"{new}.nominal"]


def test_the_page_saves_and_two_tabs_cannot_overwrite_each_other(lab):
    bath, client = Bath(lab, "0", "0"), lab.client(lab.technician)
    key, address = f"{bath.points[0]}.standard.0", reverse("save_joint_sheet", args=[bath.sheet.pk])

    def save(key, text):
        body = {"user": lab.technician.pk, "changes": {key: {"text": text, "seen": [""]}}}
        return client.post(address, json.dumps(body), content_type="application/json")

    assert save(key, "0..4").json()["conflicts"] == []
    answer = save(key, "0.05").json()
    assert (answer["conflicts"], answer["entries"][key]) == ([key], "0..4")
    assert [(note["key"], note["of"]) for note in answer["notes"] if note["kind"] == "error"] == [(key, [])]
    for wrong in ("remarks", f"run.{bath.runs[0].pk}.{key}", "nonsense"):
        assert save(wrong, "1").status_code == 409
    assert "Submit all 2 for review" in client.get(bath.sheet.get_absolute_url()).text


def test_a_program_fills_a_joint_sheet_and_corrects_it_through_one_run(lab):
    api = lab.api(lab.technician)

    def send(method, path, **body):
        return getattr(api, method)(f"/api/v1/{path}", body, content_type="application/json").json()

    sheet = send("post", "joint-sheets/", instruments=[book(lab, "0").pk, book(lab, "0").pk])
    path, (first, second) = f"joint-sheets/{sheet['id']}/", sheet["runs"]
    ((point, row),) = first["points"].items()
    assert f"entries.{point}.standard.0" in [each["field"] for each in first["problems"]]
    entries = {"environment.temperature": "21", "environment.humidity": "50"}
    entries |= {
        "standards.standard_thermometer": lab.bench["wide_thermometer"].pk,
        "standards.bath": lab.bench["wide_bath"].pk,
    }
    for n in (0, 1):
        entries[f"{point}.standard.{n}"] = "0.04"
        entries |= {f"run.{run['id']}.{point}.indicated.{n}": "0.2" for run in (first, second)}
    send("patch", path, version=sheet["version"], entries=entries)
    run = api.get(f"/api/v1/runs/{first['id']}/").json()
    send("patch", f"runs/{run['id']}/", version=run["version"], entries={f"{row}.standard.0": "0.02"})
    sheet = api.get(f"/api/v1/{path}").json()
    assert sheet["entries"][f"{point}.standard.0"] == "0.02"
    assert [run["state"] for run in send("post", f"{path}submit/", version=sheet["version"])["runs"]] == [
        "submitted"
    ] * 2
    assert api.get(f"/api/v1/runs/{second['id']}/").json()["results"][0]["correction"] == pytest.approx(-0.16)
    assert [each["id"] for each in api.get(f"/api/v1/joint-sheets/?run={run['id']}").json()["results"]] == [
        sheet["id"]
    ]


def test_a_definition_shares_the_cells_that_it_marks(lab):
    document = case("digital-thermometer")
    cell = document["definition"]["tables"][0]["cells"][0]
    cell["shared"] = "yes"
    with pytest.raises(DocumentError):
        defined_procedure(document["definition"])
    cell["shared"] = True
    approved(lab, document)
    standards = {"reference": lab.bench["wide_thermometer"], "bath": lab.bench["wide_bath"]}
    drafts = [defined_draft(lab, document, **standards) for _ in range(2)]
    sheet = start_joint_sheet(lab.technician, [draft.instrument for draft in drafts])
    columns = columns_of(members_of(sheet))
    (grid,) = columns[0].layout.shown
    assert [(line.shared[0].key, line.own.key, line.back) for line in lines_of(grid, columns)] == [
        (f"standard.{n}", f"indicated.{n}", back) for n, back in enumerate((False, True, False, True))
    ]
    assert "Submit all 2" in lab.client(lab.technician).get(sheet.get_absolute_url()).text
    lab.type_in(drafts[0], {f"{grid.path}.1.standard.3": "0.011", f"{grid.path}.1.indicated.3": "0.3"})
    entries = members_of(sheet)[1].run.entries
    assert entries[f"{grid.path}.1.standard.3"] == "0.011"
    assert entries[f"{grid.path}.1.indicated.3"] == drafts[1].entries[f"{grid.path}.1.indicated.3"] != "0.3"


def test_the_demos_bath_is_unfinished_and_has_no_errors(lab):
    fill_bath(Register(lab.users, lab.customers, lab.standards), lab.bench, "")
    sheet = JointSheet.objects.get()
    assert {note["kind"] for note in state_of(sheet, members_of(sheet))["notes"]} - {"advice"} == {"missing"}
    assert "W-44" in lab.client(lab.technician).get(sheet.get_absolute_url()).text
