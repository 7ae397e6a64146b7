"""Each of the laboratory's rules, and that a refusal says what is wrong."""

import pytest
from django.core.exceptions import ValidationError
from django.core.files.storage import default_storage
from django.urls import reverse

from calibration.frozen.freezing import digest
from calibration.models import RepeatabilityStudy, Run, Submission
from calibration.workflow import approve_run, return_run, submit_run
from certificates.signing import sign_run
from lims.laboratory.models import Laboratory
from tests.support.laboratory import NO_FONT_HAS, PASSWORD, calibrated, day
from tests.support.tampering import tamper


def alter(run, *, rehash):
    text = run.frozen.text.replace("100.33", "100.00")
    tamper(Submission.objects, text=text, sha256=digest(text) if rehash else run.frozen.sha256)


def balance_certificate(**changes):
    return lambda lab, run: lab.edit(lab.standards["balance"].present_certificate, **changes)


def study(**changes):
    return lambda lab, run: lab.edit(RepeatabilityStudy.objects.get(), **changes)


EVENTS = {
    "text altered": (lambda lab, run: alter(run, rehash=False), "has been altered"),
    "text and hash altered": (lambda lab, run: alter(run, rehash=True), "has been altered"),
    "instrument sold": (
        lambda lab, run: lab.edit(run.instrument, customer=lab.customers[1]),
        "Customer: name: 演示客户甲化工有限公司 → 演示客户乙检测中心",
    ),
    "standard failed": (lambda lab, run: lab.edit(lab.standards["bath"], in_service=False), "out of service"),
    "certificate void": (balance_certificate(is_void=True), "DEMO-B01 has no certificate"),
    "certificate corrected": (balance_certificate(accuracy="±1 g"), "DEMO-B01.*±0.150 g → ±1 g"),
    "range narrowed": (
        lambda lab, run: lab.edit(lab.standards["balance"], range_high="50"),
        "outside the range of DEMO-B01",
    ),
    "study withdrawn": (study(is_withdrawn=True), "study of .*: s = 0.0127 → —"),
    "study corrected": (study(deviation="0.127"), "s = 0.0127 → s = 0.127"),
    "seal lost": (lambda lab, run: default_storage.delete(Laboratory.current().seal.path), "seal is damaged"),
}


def move_on(actor, run):
    run = Run.objects.get(pk=run.pk)
    if run.state == "submitted":
        return approve_run(actor, run, run.frozen.sha256)
    return sign_run(actor, run, run.frozen.sha256, PASSWORD).run


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize(("state", "role"), [("submitted", "reviewer"), ("reviewed", "signatory")])
def test_what_has_gone_wrong_since_submission_stops_the_run_but_not_its_return(lab, state, role, event):
    run, actor, (happen, objection) = getattr(lab, state)(), lab.users[role], EVENTS[event]
    happen(lab, run)
    with pytest.raises(ValidationError, match=objection):
        move_on(actor, run)
    assert return_run(actor, run, Submission.objects.get().sha256, "redo").state == "draft"


def test_the_page_gives_the_objection_in_place_of_the_button(lab):
    run = lab.submitted()
    lab.edit(lab.standards["bath"], in_service=False)
    page = lab.client(lab.reviewer).get(run.get_absolute_url()).text
    assert "DEMO-H01 is out of service." in page
    assert reverse("approve_run", args=[run.pk]) not in page


def test_a_certificate_that_lapsed_after_the_day_of_calibration_is_no_objection(lab):
    lab.edit(lab.standards["balance"].present_certificate, valid_until=day(-1))
    assert lab.signed(calibrated(-1)).run.state == "signed"


@pytest.mark.parametrize("part", ["typed", "submitted"])
def test_whoever_typed_in_or_submitted_a_sheet_neither_reviews_nor_signs_it(lab, part):
    lab.edit(Laboratory.current(), reviewer_may_sign=True)
    helper, run = lab.add_user("all-rounder", "technician", "reviewer", "signatory"), lab.draft()
    if part == "typed":
        run = lab.type_in(run, {"remarks": "helped"}, helper)
    submit_run(helper if part == "submitted" else lab.technician, run)
    for colleague in (lab.reviewer, lab.signatory):
        with pytest.raises(ValidationError, match="You worked on"):
            move_on(helper, run)
        move_on(colleague, run)


def test_the_reviewer_signs_only_where_the_laboratory_allows_it(lab):
    both = lab.add_user("both", "reviewer", "signatory")
    run = move_on(both, lab.submitted())
    with pytest.raises(ValidationError, match="You reviewed"):
        move_on(both, run)
    lab.edit(Laboratory.current(), reviewer_may_sign=True)
    assert move_on(both, run).state == "signed"


def test_a_laboratory_without_an_address_cannot_submit(lab):
    Laboratory.objects.update(address="")
    with pytest.raises(ValidationError, match="name and address"):
        lab.submitted()
    assert not Submission.objects.exists()


@pytest.mark.parametrize(
    ("part", "holder", "field"),
    [
        ("customer", lambda lab, run: lab.customers[0], "address"),
        ("instrument", lambda lab, run: run.instrument, "maker"),
        ("laboratory", lambda lab, run: Laboratory.current(), "name"),
        ("standard", lambda lab, run: lab.standards["bath"].present_certificate, "issuer"),
        ("technician", lambda lab, run: lab.technician, "name"),
    ],
)
def test_a_character_that_no_font_has_is_named_with_its_place_at_submission(lab, part, holder, field):
    run = lab.draft()
    lab.edit(holder(lab, run), **{field: f"王{NO_FONT_HAS}"})
    with pytest.raises(ValidationError) as refusal:
        submit_run(lab.technician, run)
    assert part in refusal.value.messages[0]
    assert "U+10FFFD" in refusal.value.messages[0]


@pytest.mark.parametrize(
    ("state", "role", "field"),
    [("submitted", "reviewer", "name"), ("reviewed", "signatory", "name"), ("reviewed", "signatory", "post")],
)
def test_a_name_or_post_that_cannot_be_printed_is_caught_before_signing(lab, state, role, field):
    with pytest.raises(ValidationError, match=r"Your name or post.*U\+10FFFD"):
        move_on(lab.edit(lab.users[role], **{field: NO_FONT_HAS}), getattr(lab, state)())


def test_an_unprintable_character_that_was_corrected_is_spelled_out_in_the_record(lab):
    run = lab.draft({"remarks": NO_FONT_HAS})
    with pytest.raises(ValidationError, match=r"sheet's text.*U\+10FFFD"):
        submit_run(lab.technician, run)
    run = submit_run(lab.technician, lab.type_in(run, {"remarks": "无"}))
    assert [change["before"] for change in run.frozen.content["changes"]] == ["[U+10FFFD]"]
