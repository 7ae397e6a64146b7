"""Nothing is outside the margins, overlapping or cut, whatever the options, names and number of points."""

from bisect import bisect
from copy import deepcopy
from functools import cache
from itertools import product

import pytest

from calibration.amendments import start_amendment
from calibration.procedures import procedures
from tests.support.documents import runs
from tests.support.documents.runs import CHINESE, LATIN, first_points, layout_of, signed, with_content
from tests.support.pdfs import blank_documents

pytestmark = [pytest.mark.django_db, pytest.mark.slow]
exhaustive = pytest.mark.exhaustive
KINDS = ("certificate", "record")
RULES = ("", "guard_band")
each_script = pytest.mark.parametrize("letter", [CHINESE, LATIN], ids=["chinese", "latin"])
DRAFTS = {
    "pyknometer": runs.pyknometer,
    "plasticware": lambda lab, *points, **options: runs.ware(lab, "burette", *points, **options),
    "glassware": lambda lab, *points, **options: runs.ware(lab, "pipette", *points, **options),
    "thermometer": runs.thermometer,
    "density_refractometer": runs.density,
}
# The quantity whose points each of those counts.
COUNTED = dict(zip(DRAFTS, ("temperature", "volume", "volume", "temperature", "density"), strict=True))


@pytest.fixture
def lab(benches, db, english):
    lab = benches.copy()
    runs.correct_the_balance(lab)
    return lab


def faults(certificate, kinds=KINDS):
    return {kind: found[:5] for kind in kinds if (found := layout_of(kind, certificate).faults())}


def test_empty_and_full_weighings_with_corrections_and_a_verdict_fit_at_the_first_try(lab):
    layout = layout_of("record", signed(lab, runs.ware(lab, "pipette", 2, fills=10, rule="guard_band")))
    assert (layout.faults(), layout.passes) == ([], 1)
    assert layout.text().count("含修正值−0.0002") == 20


def test_readings_of_many_digits_are_set_closer_and_printed_whole(lab):
    layout = layout_of("record", signed(lab, runs.thermometer(lab, 1, pairs=4, rule="simple", places=9)))
    assert (layout.faults(), layout.passes > 1) == ([], True)
    assert "−24.980000000" in layout.text()


def with_remarks(certificate, lines):
    content = deepcopy(certificate.content)
    content["details"]["remarks"] = "\n".join(["备注"] * lines)
    return with_content(certificate, content)


def test_the_end_mark_takes_text_with_it_when_the_page_is_full(lab):
    """The remarks grow until the results need a second page. It is the end mark that first has no room."""
    certificate = signed(lab, runs.ware(lab, "burette"))
    layout = cache(lambda lines: layout_of("certificate", certificate, with_remarks(certificate, lines)))
    first_too_long = bisect(range(16, 32), 3, key=lambda lines: len(layout(lines).pages)) + 16
    assert [len(layout(first_too_long + n).pages) for n in (-1, 0)] == [3, 4]
    assert layout(first_too_long).faults() == []


@exhaustive
@pytest.mark.parametrize("kind", KINDS)
def test_the_end_mark_is_whole_and_never_alone_wherever_the_text_ends(lab, kind):
    certificate = signed(lab, runs.ware(lab, "burette"))
    layouts = (layout_of(kind, certificate, with_remarks(certificate, lines)) for lines in range(70))
    assert {lines: found for lines, layout in enumerate(layouts) if (found := layout.faults())} == {}


def every_option():
    for key, procedure in procedures().items():
        choices = {entry.key: [choice for choice, _text in entry.choices] for entry in procedure.options}
        for *chosen, rule in product(*choices.values(), RULES):
            options = dict(zip(choices, chosen, strict=True), rule=rule)
            yield pytest.param(key, options, id="-".join([key, *options.values()]))


@exhaustive
@pytest.mark.parametrize(("procedure", "options"), list(every_option()))
def test_every_procedure_fits_with_every_option(lab, procedure, options):
    if "1" in options.values():
        runs.add_studies(lab)
    options = {key: int(value) if value.isdigit() else value for key, value in options.items()}
    assert faults(signed(lab, DRAFTS[procedure](lab, 3, **options))) == {}


@exhaustive
@pytest.mark.parametrize("procedure", DRAFTS)
def test_every_number_of_points_fits(lab, procedure):
    """A record has a budget for each point and is slow to set, so only some of those are tried."""
    certificate = signed(lab, DRAFTS[procedure](lab, 80, rule="guard_band"))
    tried = [*product(["certificate"], range(1, 81)), *product(["record"], (1, 2, 5, 13, 80))]
    layouts = (
        layout_of(kind, certificate, first_points(certificate, COUNTED[procedure], n)) for kind, n in tried
    )
    assert {
        case: found[:3] for case, each in zip(tried, layouts, strict=True) if (found := each.faults())
    } == {}


@exhaustive
@each_script
@pytest.mark.parametrize("procedure", DRAFTS)
def test_the_longest_names_and_notes_fit_an_amendment_of_each_procedure(lab, procedure, letter):
    with blank_documents():
        original = lab.issue(DRAFTS[procedure](lab, 3, rule="guard_band"))
    runs.lengthen_names(lab, letter)
    draft = start_amendment(lab.technician, original.run)
    certificate = signed(lab, draft, runs.long_texts(draft, letter))
    layouts = [layout_of(kind, certificate) for kind in KINDS]
    assert [layout.faults()[:5] for layout in layouts] == [[], []]
    assert "说明" in layouts[0].pages[1].text()[:4]


@exhaustive
def test_a_budget_that_is_longer_than_a_page_is_printed_whole(lab):
    (term,) = lab.bench["fine_balance"].certificates.first().terms
    lab.edit_certificate("fine_balance", terms=[term | {"name": f"{CHINESE * 20}{n}"} for n in range(40)])
    assert faults(signed(lab, runs.ware(lab, "pipette", 2)), ["record"]) == {}


@exhaustive
@pytest.mark.parametrize("places", [6, 12, 20])
def test_readings_of_any_length_fit(lab, places):
    drafts = (
        runs.ware(lab, "pipette", rule="simple", places=places),
        runs.thermometer(lab, 2, pairs=4, rule="simple", places=places),
        runs.density(lab, resolution="0.00001", rule="guard_band"),
    )
    assert [faults(signed(lab, draft)) for draft in drafts] == [{}, {}, {}]
