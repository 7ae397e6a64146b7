import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from calibration.models import RepeatabilityStudy
from lims.audit.models import AuditEntry
from lims.customers.models import Customer
from lims.standards.models import Standard
from tests.support.browsing import MARKUP, Page, visit

pytestmark = pytest.mark.slow

LISTS = ("/users/", "/customers/", "/instruments/", "/standards/", "/studies/")


def add_customers(*names):
    Customer.objects.bulk_create(Customer(name=name, address="天津市") for name in names)


@pytest.fixture
def search(lab):
    client = lab.client(lab.reviewer)
    return lambda words, **query: Page.open(client, "/customers/", q=words, **query)


@pytest.fixture
def sixty(lab):
    names = [f"Works {number:02}" for number in range(60)]
    add_customers(*names)
    return names


def test_paging_keeps_the_search_and_shows_each_row_once(search, sixty):
    first = search("works")
    second = first.follow("Next")
    third = second.follow("Next")
    assert first.listed + second.listed + third.listed == sixty
    assert "51–60 of 60" in third.text
    assert "Next" not in third.text
    assert second.follow("Previous").listed == sixty[:25]


def test_a_long_list_is_counted_to_its_end_only_when_asked(search):
    names = [f"Works {number:03}" for number in range(426)]
    add_customers(*names[:200])
    assert "1–25 of 200" in search("works").text
    add_customers(*names[200:])
    assert "1–25 of more than 200" in search("works").text
    eighth = search("works", page=8)
    assert "176–200 of more than 200" in eighth.text
    ninth = eighth.follow("Next")
    assert ("201–225 of more than 400" in ninth.text, ninth.listed) == (True, names[200:225])
    assert "226–250 of 426" in ninth.follow("Count them").follow("Next").text
    assert "401–425 of 426" in search("works", page=17).text
    assert search("works", page=99).listed == names[425:]


def test_a_span_of_days_is_the_laboratorys_own_and_lists_the_latest_first(lab):
    # Midnight in Shanghai is 16:00 UTC.
    moments = ("02T15:59:59.999999", "01T15:59:59.999999", "01T16:00:00", "02T16:00:00")
    last, _before, first, _after = AuditEntry.objects.bulk_create(
        AuditEntry(at=f"2020-03-{moment}Z", action="changed", subject_id=0) for moment in moments
    )
    page = visit(lab, lab.manager, "/laboratory/audit/", since="2020-03-02", until="2020-03-02")
    assert list(page.response.context["page"]) == [last, first]


def test_a_page_number_that_is_off_the_list_shows_the_nearest_page(search, sixty):
    for number in ("", "0", "-1", "abc", "1.5", "\0", "²"):
        assert search("works", page=number).listed == sixty[:25], number
    for number in ("３", "4", str(2**64)):
        assert search("works", page=number).listed == sixty[50:], number


@pytest.mark.parametrize(
    ("words", "found"),
    [
        ("滨海", ["ABC（滨海）化工"]),
        ("化工\u3000abc", ["ABC（滨海）化工"]),
        ("ＡＢＣ（滨海）", ["ABC（滨海）化工"]),
        ("abc(滨海)", ["ABC（滨海）化工"]),
        ("（北京）", ["Delta (北京) 100%"]),
        ("\u200bdel\0ta\t", ["Delta (北京) 100%"]),
        ("%", ["Delta (北京) 100%"]),
        ("_", []),
        ("\\", []),
        ("滨海 北京", []),
        ("a b c 滨 海 化 工 天 津 京", []),
    ],
    ids=ascii,
)
def test_a_search_needs_every_word_in_either_width(search, words, found):
    add_customers("ABC（滨海）化工", "Delta (北京) 100%")
    page = search(words)
    assert (page.listed, page.errors) == (found, {})


def test_a_search_that_finds_nothing_says_so_and_keeps_its_words(search):
    page = search(MARKUP)
    assert "Nothing matches" in page.text
    assert page.values["q"] == [MARKUP]
    assert len(page.follow("Show all").listed) == 2


def test_the_longest_search_is_answered_by_every_list(lab):
    words = " ".join(f"{chr(0x4E00 + number)}(" for number in range(67))
    for address in LISTS:
        assert "Nothing matches" in visit(lab, lab.manager, address, q=words).text


@pytest.mark.parametrize(
    ("address", "query", "label"),
    [
        ("/customers/", {"q": "长" * 201}, "Search"),
        ("/customers/", {"login": "\0"}, "Login"),
        ("/users/", {"role": "active"}, "Role"),
        ("/instruments/", {"customer": "9" * 30}, "Customer"),
        ("/instruments/", {"customer": "甲"}, "Customer"),
        ("/standards/", {"state": "soon"}, "State"),
        ("/studies/", {"subject": "flask"}, "Procedure"),
    ],
)
def test_a_filter_that_cannot_be_read_is_named_and_lists_nothing(lab, address, query, label):
    lab.instrument()
    page = visit(lab, lab.manager, address, **query)
    assert [error.partition(":")[0] for error in page.errors[""]] == [label]
    assert page.rows == []


def copy_of(thing, **changes):
    thing.pk = None
    vars(thing).update(changes)
    thing.save()
    return thing


def test_queries_do_not_grow_with_the_rows_of_a_page(lab):
    client = lab.client(lab.add_user("both", "manager", "technician"))
    owner, bath = lab.customers[0], lab.standards["bath"]
    lab.instrument()

    def queries(address):
        with CaptureQueriesContext(connection) as made:
            Page.open(client, address)
        return len(made)

    addresses = (*LISTS, owner.get_absolute_url(), bath.get_absolute_url())
    few = {address: queries(address) for address in addresses}
    for number in range(5):
        lab.instrument()
        lab.instrument(Customer.objects.create(name=f"厂 {number}", address="天津市"))
        lab.add_user(f"staff{number}", "reviewer")
        copy_of(lab.customer_a, username=f"login{number}")
        copy_of(RepeatabilityStudy.objects.first())
        copy_of(bath.certificates.first())
        copy_of(bath.certificates.first(), standard_id=copy_of(Standard.objects.first(), number=number).pk)
    assert {address: queries(address) for address in addresses} == few
    # A standard's page also asks for its recalls, corrections, in-house sources, 计量标准 and attachments.
    assert few.pop(bath.get_absolute_url()) <= 13
    # A customer's also asks for its contacts, departments and former names, and for who gets mail.
    assert few.pop(owner.get_absolute_url()) <= 13
    # This list asks whether any has a verdict, and whether any is retired, before it offers those filters.
    assert few.pop("/instruments/") <= 9
    assert max(few.values()) <= 8
