"""A procedure's settings: their pages, and what they do to runs."""

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from calibration.models import ProcedureSettings
from calibration.services import save_settings
from calibration.workflow import return_run, submit_run
from lims.audit.models import AuditEntry
from tests.support.api import Api
from tests.support.benches import reported
from tests.support.browsing import REQUIRED, STALE, Page, table, visit
from tests.support.own_documents.proposals import confirm

OPERATOR = {"source": "other", "name": "操作", "form": "expanded", "value": "20 μL", "k": "2"}
RANGE = {"low": "1", "high": "10", "constant": "0.002"}


def terms(*rows):
    return table("terms.volume", "source name low high form value k dof", *rows)


def scope(*rows):
    return table("scope.volume", "low high constant relative", *rows)


def settings_page(lab, key="plasticware", user=None, **query):
    return visit(lab, user or lab.manager, reverse("procedure", args=[key]), **query)


def save(form, changes=None, **typed):
    return confirm(form.save(changes, **typed))


@pytest.fixture
def form(lab):
    return settings_page(lab).follow("Edit")


def test_every_procedures_settings_can_be_opened_and_saved_as_they_stand(lab):
    listing = visit(lab, lab.manager, reverse("procedures"))
    assert len(listing.listed) == 5
    scope_before = ProcedureSettings.current("pyknometer").scope
    for title in listing.listed:
        assert "复审" in save(listing.follow(title).follow("Edit"), reason="复审").text
    assert ProcedureSettings.current("pyknometer").scope == scope_before


def test_figures_are_read_in_their_sources_units(lab, form):
    weighing = {"source": "balance", "form": "rectangular", "value": "±0.5 mg", "high": "0.1 L", "dof": "∞"}
    page = save(form, terms(OPERATOR, weighing) | scope(RANGE | {"relative": "０.０２ %"}), reason="扩项")
    assert page.rows[0][:2] == ["Weighing / g", "From the standard's certificate"]
    assert page.rows[0][2] == "Limit ±, rectangular 0.0005 (−∞～100) mL"
    assert ["Other / mL", "—", "操作 · Expanded uncertainty U 0.020, k = 2"] in page.rows
    assert ["1", "10", "0.002", "0.02"] in page.rows
    assert page.follow("Edit").values["terms.volume.source"][:2] == ["other", "balance"]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (terms(OPERATOR, OPERATOR | {"value": "2 g"}), "Row 2, Value: Expected a number in mL"),
        (terms(OPERATOR | {"value": "-1"}), "Row 1, Value: -1 mL is not possible"),
        (terms(OPERATOR | {"k": ""}), "Row 1, k: An expanded uncertainty needs"),
        (terms(OPERATOR, OPERATOR), "Row 2, Term: An earlier row has this name"),
        (terms(OPERATOR | {"source": "bath"}), "Row 1, Source: Choose one"),
        (scope(RANGE, RANGE | {"low": "11"}), "Row 2, To: The upper end is below"),
        (scope(RANGE | {"constant": "0"}), "Row 1, CMC, constant part: Give a constant part"),
        (scope(RANGE | {"relative": "0,02"}), "Row 1, CMC, relative part: “0,02” has a comma"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_its_row_and_is_kept_for_correction(form, typed, message):
    page = form.submit(typed, reason="扩项")
    ((name, (error,)),) = page.errors.items()
    assert (error[: len(message)], name) == (message, next(iter(typed)).rpartition(".")[0])
    assert all(page.values[key][: len(cells)] == cells for key, cells in typed.items() if "source" not in key)
    assert ProcedureSettings.current("plasticware").version == 0


def test_a_change_needs_its_reason(form):
    assert form.submit(digits="1", reason="\u200b").errors == {"reason": REQUIRED}


def test_an_edit_that_began_before_a_colleagues_is_refused(lab, form):
    lab.configure("plasticware", coverage="k=3")
    assert form.submit(digits="1", reason="修约").errors == {"": STALE}
    present = ProcedureSettings.current("plasticware")
    assert (present.version, present.coverage, present.digits) == (1, "k=3", 2)


def test_staff_may_read_the_settings_and_only_a_manager_may_change_them(lab):
    edit = reverse("edit_procedure", args=["plasticware"])
    assert "Edit" not in settings_page(lab, user=lab.reviewer).texts(".//a")
    assert lab.client(lab.technician).post(edit, {"seen_version": 0, "reason": "x"}).status_code == 403
    with pytest.raises(PermissionDenied):
        save_settings(lab.signatory, ProcedureSettings(procedure="plasticware", reason="x"))


def test_each_version_stays_readable_with_who_changed_it_and_why(lab, form):
    page = save(save(form, coverage="k=3", reason="甲").follow("Edit"), coverage="p=0.99", reason="乙")
    assert [row[1:] for row in page.rows[-3:-1]] == [["演示管理员", why, "Coverage"] for why in "乙甲"]
    for version, coverage in ((0, "k=2"), (1, "k=3"), (2, "p=0.99")):
        shown = settings_page(lab, version=version)
        assert shown.facts["Coverage"].replace(" ", "") == coverage
        assert (
            ("This is an earlier version." in shown.text) == (version < 2) != ("Edit" in shown.texts(".//a"))
        )
    entry = AuditEntry.objects.about(ProcedureSettings.current("plasticware")).get()
    assert (entry.changes, entry.reason) == ({"coverage": ["k=3", "p=0.99"]}, "乙")
    for address in (f"{page.path}?version=3", reverse("procedure", args=["teapot"])):
        assert page.client.get(address).status_code == 404


def test_site_work_is_outside_the_scope_until_a_manager_says_otherwise(lab):
    def is_marked():
        return bool(lab.submitted({"place": "客户现场"}).frozen.content["laboratory"]["mark"])

    page, site = settings_page(lab, "pyknometer"), "Work at the customer's site"
    assert (page.facts[site][:7], is_marked()) == ("Outside", False)
    page = save(page.follow("Edit"), covers_site="on", reason="扩项")
    assert (page.facts[site], page.rows[-3][-1], is_marked()) == ("Inside the accredited scope", site, True)
    entry = AuditEntry.objects.about(ProcedureSettings.current("pyknometer")).get()
    assert entry.changes == {"covers_site": [False, True]}
    assert "The scope covers work at the customer's site" in page.follow("History").text
    assert "Also on site" in visit(lab, lab.reviewer, reverse("procedures")).text
    page = save(page.follow("Edit"), digits="1", reason="修约")
    assert is_marked()
    save(page.follow("Edit"), covers_site=False, reason="缩项")
    assert not is_marked()


def test_site_work_carries_over_where_a_program_says_nothing_of_it(lab):
    said = [{}, {"covers_site": True}, {"digits": 1}, {"covers_site": False}, {}]
    assert [lab.configure("glassware", **each).covers_site for each in said] == [
        False,
        True,
        True,
        False,
        False,
    ]


def test_the_api_reads_the_settings_and_changes_only_what_is_sent(lab):
    api, path = Api(lab.api(lab.manager)), "procedures/pyknometer/settings/"
    before = api.get(path)
    assert (before["version"], before["covers_site"]) == (1, False)
    api.post(path, version=1, covers_site=True, reason="扩项")
    after = api.post(path, version=2, coverage="k=3", reason="复审")
    assert (after["covers_site"], after["coverage"], after["scope"]) == (True, "k=3", before["scope"])
    assert api.get("procedures/glassware/settings/")["saved_at"] is None
    for sent, refusal in (
        ({"version": 1}, (409, "version")),
        ({"scope": {"mass": []}}, (400, "scope.mass")),
        ({"scope": {"volume": [RANGE | {"cmc": "1"}]}}, (400, "scope.volume.0.cmc")),
        ({"scope": {"volume": [RANGE | {"low": "11"}]}}, (400, "scope.volume")),
    ):
        status, errors = api.refused("POST", path, {"version": 3, "reason": "x"} | sent)
        assert (status, *errors) == refusal
    for user, reads, writes in ((lab.reviewer, 200, 403), (lab.customer_a, 404, 404)):
        other = Api(lab.api(user))
        assert (other.send("GET", path).status_code, other.send("POST", path).status_code) == (reads, writes)


# The flask's u_c is 0.005058 mL.
@pytest.mark.parametrize(
    ("figures", "line"),
    [
        ({"coverage": "k=3"}, "9.996 0.016 3"),
        ({"digits": 1}, "10.00 0.02 2"),
        ({"rounding": "half_even"}, "9.996 0.010 2"),
        ({"terms": {"volume": [OPERATOR]}}, "9.996 0.023 2"),
        ({"terms": {"volume": [OPERATOR | {"low": "10.1"}]}}, "9.996 0.011 2"),
    ],
)
def test_a_draft_takes_new_settings_at_once(lab, figures, line):
    run = lab.sample("flask")
    lab.configure("plasticware", **figures)
    assert reported(lab.freeze(run), "value U k") == [line]


def test_a_submitted_run_keeps_its_settings_until_it_is_returned(lab):
    run = submit_run(lab.technician, lab.sample("flask"))
    before = lab.page(run).rows
    lab.configure("plasticware", coverage="k=3", scope={"volume": [RANGE]})
    assert lab.page(run).rows[-len(before) :] == before
    content = lab.freeze(return_run(lab.reviewer, run, run.frozen.sha256, "按新设置"))
    assert (reported(content, "U"), content["settings"]) == (["0.016"], {"version": 1, "in_scope": True})


def test_the_laboratorys_stem_coefficient_replaces_the_usual_one(lab):
    form = settings_page(lab, "thermometer").follow("Edit")
    mercury = "constants.stem_coefficient_mercury"
    assert list(form.submit({mercury: "0.16"}, reason="玻璃").errors) == [mercury]
    page = save(form, {mercury: "2×10⁻⁴"}, reason="玻璃")
    assert page.facts["Stem coefficient k: Mercury"] == "0.0002 /°C"
    lab.add_thermometer_study()
    # 0.30 + k × 30 × (100 − 45)
    for liquid, error in (("mercury", "0.63"), ("organic", "1.95")):
        assert reported(lab.freeze(lab.sample("thermometer", liquid=liquid)), "error")[3] == error


def test_a_term_replaces_a_default_and_adds_to_a_certificates(lab):
    own = [
        {"source": source, "form": "standard", "value": "0.001"} for source in ("water_gradient", "balance")
    ]
    lab.configure("plasticware", terms={"volume": own})
    budget = lab.freeze(lab.sample("flask"))["results"][0]["budget"]
    assert [(term["source"], term["given"]) for term in budget[1:5]] == [
        *(("balance", "±0.0015"), ("balance", "u = 0.001")),
        *(("water_thermometer", "±0.10"), ("water_gradient", "u = 0.001")),
    ]


def test_each_term_links_to_what_gave_it(lab):
    study = lab.add_thermometer_study()
    lab.configure("thermometer", terms={"temperature": [OPERATOR | {"value": "0.02"}]})
    run = submit_run(lab.technician, lab.sample("thermometer"))
    lab.configure("thermometer")
    page = lab.page(run)
    links = page.main.find_class("budget")[0].xpath(".//a/@href")
    used = [lab.bench[name].present_certificate for name in ("wide_thermometer", "wide_bath")]
    assert links == [
        f"/studies/?id={study.pk}",
        *(f"/standards/{each.standard_id}/#certificate-{each.pk}" for each in used),
        *("/procedures/thermometer/?version=0", "/procedures/thermometer/?version=1"),
    ]
    assert len(Page.open(page.client, links[0]).rows) == 1
    assert "操作" in Page.open(page.client, links[-1]).text
    flask = submit_run(lab.technician, lab.sample("flask"))
    assert lab.page(flask).main.find_class("budget")[0].xpath(".//a/@href")[0] == f"/runs/{flask.pk}/#record"


def test_no_u_is_below_the_cmc_and_the_record_says_where_it_applied(lab):
    # 0.005 mL + 0.03 % is 0.0065, 0.008, 0.0095, 0.011 and 0.0125 mL. Only at 10 and 20 mL is U less.
    cmc = {"low": "5", "high": "25", "constant": "0.005", "relative": "0.03"}
    lab.configure("plasticware", scope={"volume": [cmc]})
    run = lab.sample("burette")
    assert lab.state(run)["figures"]["readings.volume.2.remarks.floor"] == "Raised to the CMC"
    assert reported(lab.freeze(run), "U") == ["0.0087", "0.0080", "0.014", "0.011", "0.014"]
    page = lab.page(run)
    assert page.texts(".//*[@id='record']//td[small='CMC']") == ["0.0080CMC", "0.011CMC"]
    assert page.text.count("U would be below the CMC") == 2


def test_results_before_an_adjustment_share_their_quantitys_cmc(lab):
    floor = [{"low": "0.7", "high": "1.7", "constant": "0.00012"}]
    lab.configure("density_refractometer", scope={"density": floor})
    content = lab.freeze(lab.sample("density_refractometer"))
    assert reported(content, "U", "density_before_adjustment") == ["0.00012"] * 3
    assert content["settings"]["in_scope"] is False


def test_a_point_outside_the_scope_is_named_to_the_technician(lab):
    scope = {"volume": [{"low": "1", "high": "20", "constant": "0.001"}]}
    save_settings(lab.manager, ProcedureSettings(procedure="plasticware", scope=scope, reason="扩项"))
    messages = [note["message"] for note in lab.state(lab.sample("burette"))["notes"]]
    assert [text.split(" is ")[0] for text in messages if "accredited scope" in text] == ["25 mL"]
