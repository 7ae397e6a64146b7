"""A verification prints the regulation's limit, and no other."""

from django.template.loader import render_to_string

from calibration.frozen.display import content_context
from lims.core.text import Text
from tests.calibration.legal_metrology.test_verifying import frozen, in_use, ruler_draft
from tests.support.own_documents.verifications import VERIFY, assess, authorise, regulate


def test_a_defined_items_own_limit_prints_on_a_calibration_and_not_on_a_verification(lab):
    in_use(lab)
    authorise(lab)
    assess(lab.manager, "ruler", [lab.standards["balance"]])
    regulate(lab, "ruler", limits={"error": [{"limit": "0.2"}]})

    def printed(draft):
        context = content_context(frozen(lab, draft))
        context["particulars"]["limit"] = (Text("Own limit", "最大允许误差"), Text("9 mm", "9 mm"))
        text = render_to_string("procedures/defined/result.html", {**context, "printing": True})
        return ["最大允许误差" in text, context["particulars"]["division"][0].zh in text]

    assert printed(ruler_draft(lab)) == [True, True]
    assert printed(lab.type_in(ruler_draft(lab), VERIFY)) == [False, True]
