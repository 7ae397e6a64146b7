from datetime import date

import pytest

from lims.standards.models import StandardCertificate
from tests.support.browsing import MARKUP, PDF, upload, visit

COLUMNS = {"terms": ("name", "low", "high", "form", "value", "k", "dof"), "corrections": ("at", "correction")}
LIMIT = ("示值误差", "", "", "rectangular", "0.1", "", "")


def table(name, *rows):
    return {f"{name}.{key}": [row[index] for row in rows] for index, key in enumerate(COLUMNS[name])}


def term(**changes):
    return tuple((dict(zip(COLUMNS["terms"], LIMIT, strict=True)) | changes).values())


NEW = {
    "number": "RG-001",
    "valid_from": "2190-03-05",
    "valid_until": "2191-03-04",
    "accuracy": "U = 0.04 °C (k = 2)",
    **table("terms", LIMIT),
    **table("corrections"),
}


@pytest.fixture
def form(lab):
    address = lab.standards["standard_thermometer"].get_absolute_url()
    return visit(lab, lab.manager, address).follow("Add a certificate")


def saved():
    return StandardCertificate.objects.get(number="RG-001")


def test_a_certificate_is_entered_as_it_is_printed(form):
    terms = table(
        "terms",
        ("修正值", "－30", "20℃", "expanded", "４０ mK", "２", "50"),
        ("", "\u200b", " ", "expanded", "", "", ""),
        ("修正值", "20", "", "expanded", "0.06", "2", "∞"),
        ("估读", "", "", "triangular", "±0.010", "", ""),
    )
    corrections = table("corrections", ("40", "+0.04"), ("", ""), ("-5.0", "−0.020 ℃"), ("5", "-0.00"))
    dates = {"valid_from": "２１９０年３月５日", "valid_until": "2191/3/4", "number": "ＲＧ－００１"}
    page = form.save(NEW | terms | corrections | dates)
    assert (saved().valid_from, saved().valid_until) == (date(2190, 3, 5), date(2191, 3, 4))
    assert page.rows[:6] == [
        ["修正值", "−30", "20", "Expanded uncertainty U", "0.040", "2", "50"],
        ["修正值", "20", "—", "Expanded uncertainty U", "0.06", "2", "∞"],
        ["估读", "—", "—", "Limit ±, triangular", "0.010", "—", "∞"],
        ["−5.0", "−0.020"],
        ["5", "0.00"],
        ["40", "0.04"],
    ]
    assert page.texts(".//h2/span") == ["Not yet valid", "In force", "Expired"]


def test_the_next_certificate_takes_the_last_ones_layout_but_none_of_its_figures(form):
    assert form.values["issuer"] == ["演示计量科学研究院"]
    assert form.values["terms.name"] == ["估读", "修正值", ""]
    assert form.values["corrections.at"] == ["0", "20", "40", ""]
    assert set(form.values["terms.value"] + form.values["corrections.correction"]) == {""}
    assert form.submit().errors["terms"] == [f"Row {row}, Value: This field is required." for row in (1, 2)]


@pytest.mark.parametrize(
    ("name", "row", "error"),
    [
        ("terms", term(name="乙", value="1,234"), "Value: “1,234” could be 1.234 or 1234."),
        ("terms", term(name="乙", value="0"), "Value: 0 °C is not possible"),
        ("terms", term(name="乙", value="0.1 g"), "Value: Expected a number in °C"),
        ("terms", term(name="乙", value=MARKUP), f"Value: “{MARKUP}” is not a number."),
        ("terms", term(name="乙", low="50", high="0"), "To: The upper end is below the lower end."),
        ("terms", term(name="乙", form="expanded"), "k: An expanded uncertainty needs its coverage factor."),
        ("terms", term(name="乙", form="expanded", k="0.95"), "k: 0.95 is not possible"),
        ("terms", term(name="乙", k="2"), "k: Only an expanded uncertainty has a coverage factor."),
        ("terms", term(name="乙", dof="0"), "ν: 0 is not possible"),
        ("terms", term(name="\u200b"), "Term: This field is required."),
        ("terms", term(name="长" * 201), "Term: Use at most 200 characters."),
        ("terms", term(low="0", high="20"), "Term: An earlier row has this name for the same range."),
        ("corrections", ("20.0", "0.02"), "Point: This point is listed twice."),
        ("corrections", ("30", ""), "Correction: This field is required."),
        ("corrections", ("30", "±0.02"), "Correction: “±0.02” is not a number."),
    ],
    ids=lambda value: ascii(value[:30]) if isinstance(value, str) else "",
)
def test_a_fault_in_a_table_names_its_row_and_column_and_every_cell_is_kept(form, name, row, error):
    typed = table(name, LIMIT if name == "terms" else ("20", "0.01"), row)
    page = form.submit(NEW | typed)
    assert list(page.errors) == [name]
    (message,) = page.errors[name]
    assert message.startswith(f"Row 2, {error}")
    assert {key: page.values[key][:2] for key in typed} == typed


@pytest.mark.parametrize(
    ("typed", "field", "reason"),
    [
        ({"valid_until": "2190-03-04"}, "valid_until", "before the first day"),
        ({"valid_until": "2191-02-29"}, "valid_until", "not a possible date"),
        ({"valid_from": "03/05/2190"}, "valid_from", "with the year first"),
        ({"valid_from": "\u200b"}, "valid_from", "required"),
        (table("terms"), "terms", "at least one uncertainty"),
        (table("corrections", *((at, 0) for at in range(201))), "corrections", "at most 200 rows"),
    ],
)
def test_a_certificate_needs_possible_dates_and_an_uncertainty(form, typed, field, reason):
    errors = form.submit(NEW | typed).errors
    assert list(errors) == [field]
    assert reason in errors[field][0]


def test_a_number_is_used_once_unless_its_certificate_is_void(lab, form):
    form.save(NEW)
    assert form.submit(NEW).errors == {"number": ["This standard already has a certificate of this number."]}
    visit(lab, lab.manager, f"/standards/certificates/{saved().pk}/edit/").save(is_void="on")
    assert form.save(NEW).texts(".//h2/span")[:2] == ["Not yet valid", "Void"]


def test_corrections_can_all_be_removed(lab, form):
    form.save(NEW | table("corrections", ("0", "0.1")))
    visit(lab, lab.manager, f"/standards/certificates/{saved().pk}/edit/").save(table("corrections"))
    assert saved().corrections == []


def test_a_scan_outlasts_an_edit_and_only_staff_download_it(lab, form):
    form.save(NEW, new_scan=upload(PDF, "扫描件.pdf"))
    address = f"/standards/certificates/{saved().pk}/"
    visit(lab, lab.manager, address + "edit/").save(issuer="天津计量院")
    response = lab.client(lab.reviewer).get(address + "scan/")
    assert (response.content, response["Content-Type"]) == (PDF, "application/pdf")
    assert response["Content-Disposition"] == 'attachment; filename="RG-001.pdf"'
    assert [lab.client(user).get(address + "scan/").status_code for user in (lab.customer_a, None)] == [
        404,
        302,
    ]


def test_a_scan_of_the_wrong_kind_is_refused_and_a_certificate_may_have_none(form):
    page = form.submit(NEW, new_scan=upload(b"plain text", "扫描件.pdf"))
    assert page.errors == {
        "new_scan": ["This is not a PDF, OFD, JPEG, PNG, TIFF or HEIC file, or it is damaged."]
    }
    page.save()
    assert form.client.get(f"/standards/certificates/{saved().pk}/scan/").status_code == 404
