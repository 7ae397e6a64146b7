from django.urls import reverse

from calibration.queues import queues_for
from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, cancel_run, return_run
from lims.laboratory.models import Laboratory
from tests.support.laboratory import calibrated, day


def queues(user):
    return {queue.role: queue.runs for queue in queues_for(user)}


def test_each_role_is_shown_what_waits_for_it_oldest_first(lab):
    draft, older, newer, reviewed = lab.draft(), lab.submitted(), lab.submitted(), lab.reviewed()
    lab.signed()
    cancel_run(lab.technician, lab.draft(), "broken")
    assert queues(lab.technician) == {"technician": [draft]}
    assert queues(lab.reviewer) == {"reviewer": [older, newer]}
    assert queues(lab.signatory) == {"signatory": [reviewed]}
    assert queues(lab.manager) == queues(lab.customer_a) == {}


def test_a_technicians_queue_holds_their_own_drafts_and_those_returned_to_them(lab):
    colleague, run = lab.add_user("colleague", "technician"), lab.submitted()
    untouched = start_run(colleague, lab.instrument())
    return_run(lab.reviewer, run, run.frozen.sha256, "check")
    assert queues(colleague) == {"technician": [untouched]}
    assert [(each, each.was_returned) for each in queues(lab.technician)["technician"]] == [(run, True)]


def test_a_reviewer_is_offered_the_run_to_sign_only_where_the_laboratory_allows_it(lab):
    both, run = lab.add_user("both", "reviewer", "signatory"), lab.submitted()
    approve_run(both, run, run.frozen.sha256)
    assert queues(both)["signatory"] == []
    lab.edit(Laboratory.current(), reviewer_may_sign=True)
    assert queues(both)["signatory"] == [run]


def test_a_queue_shows_ten_runs_and_counts_all(lab):
    for _ in range(11):
        start_run(lab.technician, lab.instrument())
    (queue,) = queues_for(lab.technician)
    assert (len(queue.runs), queue.count) == (10, 11)


def test_after_a_decision_the_page_leads_to_the_next_run_in_the_queue(lab):
    decided, waiting = lab.reviewed(), lab.submitted()
    assert lab.client(lab.reviewer).get(decided.get_absolute_url()).context["next_run"] == waiting


def test_the_list_of_runs_is_searched_and_filtered(lab):
    early, late = lab.draft(calibrated(-5)), lab.submitted(instrument=lab.instrument(lab.customers[1]))
    client = lab.client(lab.reviewer)
    for query, found in (
        ({}, [late, early]),
        ({"q": early.number}, [early]),
        ({"q": "客户乙"}, [late]),
        ({"state": "draft"}, [early]),
        ({"queue": "reviewer"}, [late]),
        ({"queue": "signatory"}, []),
        ({"since": day(-5), "until": day(-5)}, [early]),
        ({"instrument": late.instrument_id}, [late]),
        ({"instrument": "x"}, []),
    ):
        assert list(client.get(reverse("runs"), query).context["page"]) == found, query
