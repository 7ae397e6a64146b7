"""What a pass after a failed check does, and does not do."""

from lims.standards.checks import doubt_about
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import day
from tests.support.tracing import check, issued


def test_a_pass_vouches_only_within_the_limit_that_failed(lab):
    balance = lab.standards["balance"]
    check(lab, balance, -9, "0.001", "0.0015")
    check(lab, balance, -7, "0.01", "1.5")
    failed = check(lab, balance, -5, "0.01", "0.0015")
    check(lab, balance, -4, "0.01", "1.5")
    doubt = doubt_about(balance)
    assert (doubt.since, doubt.until, doubt.failed) == (day(-9), None, failed)
    check(lab, balance, -2, "-0.0015", "0.002")
    assert doubt_about(balance, failed).until == day(-2)


def test_a_far_wider_limit_is_questioned_and_the_api_warns(lab):
    balance = lab.standards["balance"]
    check(lab, balance, -5, "0.01", "0.0015")
    api, sent = Api(lab.api(lab.manager)), {"standard": balance.pk, "checked_on": str(day(-4))}
    for point, error, limit, count in [("0", "0", "1.5", 0), ("100.0", "0.01", "1.5", 2)]:
        made = api.post("intermediate-checks/", **sent, point=point, error=error, limit=limit)
        assert (made["passes"], len(made["warnings"])) == (True, count)
    page = visit(lab, lab.technician, f"/standards/{balance.pk}/checks/add/").submit(error="0.01", limit="15")
    assert "±1.5 g" in page.errors["limit"][0]
    (tick,) = page.response.context["form"].fields["as_meant"].widget.attrs.values()
    assert page.submit(limit="150", as_meant=tick).errors["limit"]
    assert "does not end the doubt" in page.submit(as_meant=tick).text
    assert balance.checks.count() == 4


def test_the_standards_button_opens_a_recall_that_is_undecided_and_its_chart_marks_the_failure(lab):
    balance, certificate = lab.standards["balance"], issued(lab, -5)
    failed = check(lab, balance, -3, "0.3")
    check(lab, balance, -1, "0.01")
    page = visit(lab, lab.manager, balance.get_absolute_url())
    assert certificate.number in page.follow("What depended on it").text
    assert page.response.text.count('class="beyond"') == 1
    assert Api(lab.api(lab.manager)).get(f"standards/{balance.pk}/impact/")["undecided_checks"] == [failed.pk]
