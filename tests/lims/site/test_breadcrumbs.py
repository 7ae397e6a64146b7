"""Deep pages say where they are, and lead back. Every page in the table of routes is held to that."""

import re

import lxml.html
import pytest
from django.db import transaction
from django.urls import resolve, reverse

from lims.site.breadcrumbs import crumbs_above
from tests.lims.site.test_routes import ROUTES, fill
from tests.support.routes.visitors import VISITORS

NO_PAGE = re.compile("pdf|picture|scan|preview_|download|receipt|labels|report")


def trail(html):
    """Each crumb's words, and its address if it is a link."""
    return [
        ((each.xpath("a/span")[0].tail if len(each) else each.text or "").strip(), *each.xpath("a/@href"))
        for each in html.xpath("//nav[@class='crumbs']//li")
    ]


def trail_at(lab, user, address, language="en"):
    return trail(lxml.html.fromstring(lab.client(user, language).get(address).text))


def answer(route, visitor):
    return ROUTES[route][-1].split()[VISITORS.index(visitor)]


def test_a_trail_names_the_section_the_thing_and_the_page(lab):
    customer = lab.edit(lab.customers[0], name="<b>甲</b>", name_en="A & Co")
    page = f"/customers/{customer.pk}/"
    above = [("Customers", "/customers/"), ("A & Co", page)]
    assert trail_at(lab, lab.manager, f"{page}edit/")[:-1] == above
    assert trail_at(lab, lab.manager, f"/history/customer-{customer.pk}/")[:-1] == above
    assert trail_at(lab, lab.manager, page, "zh-hans") == [("客户", "/customers/"), ("<b>甲</b>",)]
    assert trail_at(lab, lab.manager, "/procedures/pyknometer/edit/", "zh-hans")[1][0] == "附温比重瓶"
    # Only a manager may open the list of users.
    assert trail_at(lab, lab.reviewer, "/users/authorisations/") == [("My work", "/"), ("Authorisations",)]
    assert trail_at(lab, lab.customer_b, f"{page}edit/") == []
    assert trail_at(lab, lab.manager, "/customers/") == []


def test_lists_cost_no_query_and_a_thing_costs_one(lab, django_assert_num_queries):
    with django_assert_num_queries(0):
        for address in ("/orders/", "/orders/requests/", "/certificates/filed/", "/laboratory/audit/"):
            crumbs_above(lab.manager, address)
    with django_assert_num_queries(1):
        crumbs_above(lab.manager, f"/customers/{lab.customers[0].pk}/edit/")


@pytest.mark.slow
def test_every_page_leads_back_only_to_pages_that_its_visitor_may_open_and_has_its_calendars(lab):
    named, clients = fill(lab), {name: lab.client(lab.users[name]) for name in VISITORS[1:]}
    for route, (method, thing, _answers) in ROUTES.items():
        let_in = [visitor for visitor in VISITORS[1:] if answer(route, visitor) == "200"]
        if method != "get" or not let_in or NO_PAGE.search(route):
            continue
        address = reverse(route, args=[named[thing]] if thing else [])
        with transaction.atomic():
            response = clients[let_in[-1]].get(address)
            transaction.set_rollback(True)
        if not response["Content-Type"].startswith("text/html") or 'class="top' not in response.text:
            continue
        html = lxml.html.fromstring(response.text)
        crumbs, is_public = trail(html), answer(route, "anonymous") == "200"
        if not is_public and address not in html.xpath("//header/nav/a/@href"):
            assert len(crumbs) > 1, route
            assert crumbs[-1] == (html.findtext(".//title").removesuffix("· Meniscus").strip(),), route
            assert all(words for words, *_address in crumbs), route
        back = response.context.get("back")
        for visitor in let_in:
            for crumb in crumbs_above(lab.users[visitor], address, back if isinstance(back, str) else ""):
                assert answer(resolve(crumb.address).url_name, visitor) == "200", (route, visitor, crumb)
        dates = "//input[@placeholder='YYYY-MM-DD' or @type='date'][not(../button[@data-calendar])]/@name"
        assert html.xpath(dates) == [], route
