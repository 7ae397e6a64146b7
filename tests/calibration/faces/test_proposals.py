"""A change shows what it alters before it takes effect, and can be made to need a second manager."""

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.urls import reverse

from calibration.faces.models import Face
from calibration.faces.services import save_face
from calibration.frozen.corrections import corrections_since
from calibration.models import ProcedureSettings
from calibration.proposals import services
from calibration.proposals.models import Proposal, SecondPersonRule
from calibration.proposals.subject import RULE
from calibration.services import save_settings
from calibration.subject import SETTINGS
from lims.audit.models import AuditEntry
from tests.support.api import Api
from tests.support.browsing import Page, visit
from tests.support.laboratory import at_once
from tests.support.own_documents.proposals import ask_for_second_person, confirm

pytestmark = pytest.mark.slow

EDIT = "/procedures/pyknometer/edit/"
SECOND = "needs a second manager"


def settings(**figures):
    version = ProcedureSettings.current("plasticware").version
    return ProcedureSettings(procedure="plasticware", version=version, reason="试验", **figures)


def proposed(author, **figures):
    return services.propose_change(author, services.prepare_change(author, SETTINGS, settings(**figures)))


def test_a_change_of_settings_shows_its_effect_and_alters_nothing_until_it_is_confirmed(lab):
    signed, waiting = lab.signed().run, lab.submitted()
    version = ProcedureSettings.current("pyknometer").version
    page = visit(lab, lab.manager, EDIT).save(coverage="k=3", reason="扩大")
    assert page.rows[0] == ["Coverage", "As the specification does", "k = 3"]
    assert page.texts(".//*[@id='stops']//td/a") == [waiting.number]
    assert page.texts(".//*[@id='effects']//td/a") == [waiting.number, signed.number]
    was, now = (page.texts(f".//*[@id='effects']//td[@class='{side}']")[0] for side in ("was", "now"))
    assert f"U = {waiting.frozen.content['results'][0]['reported']['U']} mL (k = 2)" in was
    assert (ProcedureSettings.current("pyknometer").version, corrections_since(waiting)) == (version, [])

    confirm(page)
    assert f"U = {lab.submitted().frozen.content['results'][0]['reported']['U']} mL (k = 3)" in now
    assert corrections_since(waiting)
    assert page.press("Confirm the change").errors == {
        "": ["This cannot be done now. The change's state is: Took effect."]
    }
    assert ProcedureSettings.current("pyknometer").version == version + 1

    # A run that has stopped is listed again only for what this change adds.
    page = visit(lab, lab.manager, EDIT).save(reason="复审")
    assert page.texts(".//*[@id='stops']//td/a | .//*[@id='effects']//td/a") == []
    no_scope = dict.fromkeys((name for name in page.follow("Back to editing").values if "scope." in name), "")
    page = visit(lab, lab.manager, EDIT).save(no_scope, reason="缩项")
    assert page.rows[-1][-3:] == ["Accredited scope", "Inside", "Outside: no mark"]
    assert "It has already stopped for another reason" in page.text


def test_with_the_rule_on_nothing_takes_effect_by_one_manager(lab):
    with pytest.raises(ValidationError, match="takes two managers"):
        services.change_at_once(lab.manager, RULE, SecondPersonRule(is_on=True, reason="试"))
    earlier = services.prepare_change(lab.manager, SETTINGS, settings(digits=1))
    second = ask_for_second_person(lab)
    for alone in (
        lambda: save_settings(lab.manager, settings(digits=1)),
        lambda: save_face(lab.manager, Face().next(language="zh", reason="试")),
        lambda: services.confirm_change(lab.manager, earlier),
        lambda: services.change_at_once(lab.manager, RULE, SecondPersonRule(version=1, reason="试")),
    ):
        with pytest.raises(ValidationError, match=SECOND):
            alone()
    assert lab.client(second).get(earlier.get_absolute_url()).status_code == 404
    with pytest.raises(ValidationError, match="Not yet confirmed"):
        services.approve_change(second, earlier)

    page = visit(lab, lab.manager, reverse("proposals")).follow("Edit").save(is_on=False, reason="人手不足")
    page = page.press("Send for approval")
    assert page.texts(".//button") == ["Withdraw the proposal"]
    own = Page(page.client, page.client.post(page.path, {"step": "approve"}))
    assert own.errors == {"": ["Another manager must decide on your own proposal."]}
    assert services.needs_second_person()
    assert "Proposed changes" not in visit(lab, lab.signatory, "/").text
    visit(lab, second, "/").follow("Approval by a second manager").press("Approve the change")
    assert not services.needs_second_person()
    entry = AuditEntry.objects.about(SecondPersonRule.current()).get()
    assert (entry.actor, entry.details) == (second, {"proposed_by": lab.manager.name})


def test_of_competing_proposals_one_takes_effect_and_the_other_can_be_made_again(lab):
    second = ask_for_second_person(lab)
    first, rival = proposed(lab.manager, digits=1), proposed(second, coverage="k=3")
    with pytest.raises(ValidationError, match="already proposed the same"):
        proposed(second, digits=1)
    with pytest.raises(IntegrityError), transaction.atomic():
        Proposal.objects.filter(pk=first.pk).update(values=rival.values)
    opened = visit(lab, lab.manager, rival.get_absolute_url())
    assert "Only one of these changes can take effect" in opened.text

    services.approve_change(second, first)
    assert opened.press("Approve the change").errors[""][0].startswith("Another change took effect first")
    present = ProcedureSettings.current("plasticware")
    assert (present.version, present.digits, present.coverage, present.saved_by) == (1, 1, "", lab.manager)
    assert "Overtaken" in visit(lab, second, "/").text
    again = visit(lab, second, rival.get_absolute_url()).follow("Make it again").save()
    assert again.rows[:1] == [["Coverage", "As the specification does", "k = 3"]]
    assert len(again.texts(".//*[@id='differences']//tbody/tr")) == 1

    again.press("Send for approval")
    last = Proposal.objects.first()
    with pytest.raises(ValidationError, match="Give the reason"):
        services.decline_change(lab.manager, last, " ")
    with pytest.raises(ValidationError, match="Only the manager who wrote"):
        services.withdraw_change(lab.manager, last)
    services.decline_change(lab.manager, last, "依据不足")
    assert visit(lab, second, last.get_absolute_url()).facts["Why it was declined"] == "依据不足"
    trail = visit(lab, second, reverse("history", args=[f"proposal-{last.pk}"])).text
    assert "Coverage As the specification does → k = 3" in trail
    assert [entry.action for entry in AuditEntry.objects.about(last).order_by("pk")] == [
        "proposal_made",
        "proposal_declined",
    ]


def test_programs_try_propose_and_approve(lab):
    run, api = lab.submitted(), Api(lab.api(lab.manager))
    other = Api(lab.api(ask_for_second_person(lab)))
    assert api.get("proposals/second-person/")["is_on"]
    version = api.get("procedures/pyknometer/settings/")["version"]
    direct = {"version": version, "digits": 1, "reason": "修约"}
    assert api.refused("POST", "procedures/pyknometer/settings/", direct) == (409, {None: "refused"})

    sent = {"kind": "settings", "procedure": "pyknometer", "made_from": version, "reason": "修约"}
    sent["values"] = {"digits": 1}
    tried = api.post("proposals/trial/", **sent)
    assert [[each["run"] for each in tried[part]] for part in ("stops", "effects")] == [[run.pk]] * 2
    assert not Proposal.objects.exists()
    for wrong, answer in (
        ({"made_from": version + 1}, (409, {None: "stale"})),
        ({"procedure": "teapot"}, (400, {"procedure": "invalid"})),
        ({"values": {"digit": 1}}, (400, {"values.digit": "unknown_field"})),
        ({"values": {"scope": {"volume": [{"low": "1"}]}}}, (400, {"values.scope.volume": "invalid"})),
    ):
        assert api.refused("POST", "proposals/", sent | wrong) == answer
    path = f"proposals/{api.post('proposals/', **sent)['id']}/"
    assert other.get(f"{path}alterations/") == tried
    for step in ("approve", "confirm"):
        assert api.refused("POST", f"{path}{step}/") == (409, {None: "refused"})
    assert other.post(f"{path}approve/")["state"] == "applied"
    assert other.refused("POST", f"{path}approve/") == (409, {None: "wrong_state"})
    assert api.get("procedures/pyknometer/settings/")["digits"] == 1

    face = api.post("proposals/", kind="face", made_from=0, values={"language": "zh"}, reason="语言")
    assert api.ids("proposals/?state=open") == [face["id"]]
    assert api.post(f"proposals/{face['id']}/withdraw/")["state"] == "withdrawn"
    assert Face.current().version == 0


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
def test_of_two_rivals_that_are_approved_at_once_one_takes_effect(lab):
    second = ask_for_second_person(lab)
    first, rival = proposed(lab.manager, digits=1), proposed(second, coverage="k=3")
    outcomes = at_once(
        lambda: services.approve_change(second, first), lambda: services.approve_change(lab.manager, rival)
    )
    assert sorted(getattr(each, "code", "applied") for each in outcomes) == ["applied", "stale"]
    assert ProcedureSettings.current("plasticware").version == 1
