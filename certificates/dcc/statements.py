"""The DCC's statements: what the certificate says in words."""

from collections.abc import Iterator

from calibration.frozen.content import Amends
from calibration.frozen.display import FrozenContext
from certificates.dcc.elements import Element, bilingual, dcc, worded, words
from certificates.documents.declarations import (
    DCC,
    SPECIMEN,
    as_sentence,
    declarations,
    replacing,
)
from lims.core.text import Text

_BOTH = Text("{first} {second}", "{first}{second}")
_CHANGE = Text("{label}: {before} → {after}", "{label}：{before} → {after}")


def _statement(
    ref_type: str, name: Text, *declared: Text | str, before: Element = None, after: Element = None
) -> Element:
    parts = (words("name", name), before, words("declaration", *declared), after)
    return dcc("statement", *parts, refType=ref_type)


def _amendment(amends: Amends) -> Iterator[Element]:
    replaces = as_sentence(replacing(amends))
    changes = (
        _CHANGE.format(**{key: worded(change, key) for key in ("label", "before", "after")})
        for change in amends["differences"]
    )
    yield _statement("meniscus_amendment", Text("Amendments", "修改"), replaces, *changes)
    yield _statement("meniscus_amendmentReason", Text("Reason", "修改原因"), amends["reason"])


def statements(context: FrozenContext) -> Iterator[Element]:
    content = context["frozen"]
    details, declared = content["details"], declarations(content, DCC)
    if content["specimen"]:
        yield _statement("meniscus_specimen", Text("Specimen", "样张"), SPECIMEN)
    if "amends" in content:
        yield from _amendment(content["amends"])
    traceable = dcc("traceable", "true" if content["standards"] else "false")
    yield _statement(
        "meniscus_traceability", Text("Traceability", "溯源性"), declared.traceability, before=traceable
    )
    if content["wording"] > 1 or details["place"]:
        yield _statement("meniscus_place", Text("Place", "校准地点"), bilingual(content["place"], "address"))
    deviations = context["deviations"]
    said: list[Text | str] = [worded(finding, "message") for finding in deviations.found]
    said += [deviations.stated] if deviations.stated else []
    heading = Text("Deviations from the specification", "对校准规范的偏离")
    yield _statement("meniscus_deviation", heading, *(said or [declared.no_deviation]))
    note = filter(None, [details["appearance_note"]])
    yield _statement("meniscus_appearance", Text("Appearance", "外观检查"), context["appearance"], *note)
    uncertainty = declared.uncertainty
    if declared.coverage:
        uncertainty = _BOTH.format(first=uncertainty, second=declared.coverage)
    yield _statement("meniscus_uncertainty", Text("Expanded uncertainty", "扩展不确定度"), uncertainty)
    if rule := declared.rule:
        norm = dcc("norm", "ILAC G8")
        yield _statement("meniscus_decisionRule", Text("Decision rule", "判定规则"), rule, before=norm)
    if sources := declared.tolerances:
        yield _statement("meniscus_toleranceSource", Text("Source of the tolerance", "允差来源"), *sources)
    if agreed := declared.next_date:
        due = dcc("date", details["next_due"])
        yield _statement("basic_recalibration", Text("Next calibration", "建议下次校准"), agreed, after=due)
    if details["remarks"]:
        yield _statement("meniscus_remarks", Text("Remarks", "备注"), details["remarks"])
    yield _statement("meniscus_declarations", Text("Declarations", "声明"), *declared.general)
