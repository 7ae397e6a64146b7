"""What the pages say of a procedure that is being set up, and of a verification's sheet."""

from tests.support.browsing import visit
from tests.support.own_documents.verifications import FIGURES, assess, authorise, passing, regulate


def test_a_procedure_is_not_said_to_verify_until_it_has_a_valid_assessed_standard(lab):
    authorise(lab)
    regulate(lab, **FIGURES)
    cells = visit(lab, lab.manager, "/laboratory/verification/").cells
    assert ("No valid assessed standard" in cells, "Can verify" in cells) == (True, False)
    assess(lab.manager, "pyknometer", lab.standards.values())
    assert "Can verify" in visit(lab, lab.manager, "/laboratory/verification/").cells


def test_a_verifications_sheet_asks_for_verification_points(lab):
    address = passing(lab).get_absolute_url()
    html = lab.client(lab.technician).get(address, headers={"Accept-Language": "zh-hans"}).text
    assert ("检定点 / " in html, "校准点 / " in html, "校准用介质" in html) == (True, False, False)
