"""The one verdict that a run's frozen content gives for its whole item."""

from calibration.frozen.content import Content
from lims.core.verdicts import Verdict


def verdict_in(content: Content) -> str:
    """Empty where none was asked for. One result that fails is enough to fail the item.

    A pass is partial if it leaves a calibrated result unjudged. A figure that is only reported beside those,
    with neither a U nor a limit at any point, such as an outflow time, does not make it so.
    """
    if "verification" in content:
        return Verdict(content["verification"]["outcome"]).value
    if not content["document"].get("conformity"):
        return ""
    judged = [result for result in content["results"] if "conformity" in result]
    if not judged:
        return Verdict.UNDECIDED.value
    if any(result["conformity"]["verdict"] == "fail" for result in judged):
        return Verdict.FAIL.value
    quantities = {result["quantity"] for result in judged}
    unjudged = (result for result in content["results"] if "conformity" not in result)
    is_partial = any("U" in result or result["quantity"] in quantities for result in unjudged)
    return (Verdict.PARTIAL if is_partial else Verdict.PASS).value
