"""Frozen content, and the one place that knows its formats. docs/compatibility.md lists them.

`read_content` gives any stored text in the shape of `Content`, so nothing else asks which format it has. A
later format adds its keys here, and the reader fills them in for older texts. A stored text never changes.

The parts are plain dicts, as templates, procedures and other programs take them. A name that ends in `_zh`
is the Chinese of the product's wording; one that ends in `_en` is the English of a name from the register.
Figures that are text are as they are printed, dates are ISO text, and floats are unrounded.
"""

import json
from datetime import date
from typing import Any, Literal, NotRequired, TypedDict, cast, get_args

from calibration.frozen.places import place_of
from lims.core.text import Text

FORMAT = 2
# The edition of the sentences that the documents print. A run is always printed in its own.
# From the third, the record says like advice once.
WORDING = 3


class UnknownFormat(ValueError):
    """The text was frozen by a later release, or is not frozen content at all."""


class Copy(TypedDict):
    """Something from the register, as it stood at the submission."""

    id: int


class Numbered(Copy):
    number: str


class Named(Copy):
    name: str
    name_en: str


class Addressed(Named):
    address: str
    address_en: str


class Picture(Copy):
    sha256: str


class LaboratoryCopy(Addressed):
    """The laboratory's profile. Outside the accredited scope, it has no accreditation number or mark."""

    postcode: str
    phone: str
    email: str
    public_address: str
    accreditation_number: str
    logo: Picture | None
    seal: Picture | None
    mark: Picture | None


class InstrumentCopy(Named):
    model: str
    serial_number: str
    maker: str
    asset_number: str


class TechnicianCopy(Copy):
    name: str


class ProcedureCopy(TypedDict):
    """The procedure and its version. Its work `follows` the specification, or only `refers` to it."""

    key: str
    version: int
    code: str
    title: str
    title_zh: str
    specification: str
    specification_zh: str
    basis: Literal["follows", "refers"]


class SettingsCopy(TypedDict):
    """The version of the procedure's settings, and whether every point is inside the accredited scope."""

    version: int
    in_scope: bool


class CertificateCopy(Numbered):
    """The certificate under which a standard was used. Only a reference material's has a lot and a value."""

    issuer: str
    accuracy: str
    valid_from: str
    valid_until: str
    terms: list[dict[str, str]]
    corrections: list[dict[str, str]]
    lot: str
    certified_value: str
    temperature_coefficient: str
    # Only a set's copy has this key.
    pieces: NotRequired[list[dict[str, str]]]


class ServedPoint(TypedDict):
    """A row of readings: the key of its table, and its place there from 0. A single row has no nominal."""

    quantity: str
    point: int
    nominal: str
    unit: str


class StandardCopy(Named, Numbered):
    """A standard in one of its roles."""

    model: str
    range: str
    unit: str
    characteristics: dict[str, str]
    in_service: bool
    role: str
    role_label: str
    role_label_zh: str
    certificate: CertificateCopy
    # Only where another standard played its role at other points.
    points: NotRequired[list[ServedPoint]]


class StudyCopy(Copy):
    subject: str
    range_low: str
    range_high: str
    stated: dict[str, Any]


class Details(TypedDict):
    """The sheet's fields outside its grids. A procedure adds its options, which `own_detail` reads."""

    received_on: str
    calibrated_on: str
    next_due: str
    place: str
    appearance: str
    appearance_note: str
    deviation: str
    slips_checked: str
    remarks: str


class Place(TypedDict):
    """The place of calibration, as it is printed."""

    address: str
    address_en: str
    is_laboratory: bool


class AskedConformity(TypedDict):
    rule: str


class MeasurementDocument(TypedDict):
    """What `lims evaluate` takes. A procedure's own schema says what its item and readings hold."""

    procedure: str
    item: dict[str, str]
    environment: dict[str, str]
    readings: dict[str, Any]
    reporting: dict[str, Any]
    conformity: NotRequired[AskedConformity]
    air_density: NotRequired[str]
    definition: NotRequired[dict[str, Any]]


class Capture(TypedDict):
    """A weighing that came from a balance, with the line that it sent. `point` counts from 0."""

    quantity: str
    point: int
    cell: str
    line: str


class PrintedTerm(TypedDict):
    u: str
    sensitivity: str
    contribution: str
    dof: str
    share: str


class BudgetTerm(TypedDict):
    """A row of a budget. A `dof` of None is infinite."""

    source: str
    label: str
    label_zh: str
    name: str
    origin: str
    ref: str
    given: str
    distribution: str
    unit: str
    u: float
    sensitivity: float
    contribution: float
    dof: float | None
    share: float
    printed: PrintedTerm


class PrintedBudget(TypedDict):
    u_c: str
    dof: str


class Capability(TypedDict):
    """The CMC at a point, and whether it is reported in place of the calculated U.

    `value` suits the result's coverage. Where that is wider than k = 2, `at_k2` is the CMC as it is stated.
    """

    value: str
    applied: bool
    at_k2: NotRequired[str]


class Verdict(TypedDict):
    rule: str
    tolerance: str
    verdict: Literal["pass", "fail"]


class Result(TypedDict):
    """One point's result. One with no budget, such as a repeatability, has none of the keys of U.

    `nominal` is in `nominal_unit` if it has one, and is empty where there is no point. Its limits are a
    `tolerance`, or `at_least` and `at_most`, and apply to its `error` if it has one, or else to its `value`.
    """

    quantity: str
    nominal: str
    unit: str
    reported: dict[str, str]
    working: dict[str, Any]
    value: NotRequired[float]
    error: NotRequired[float]
    correction: NotRequired[float]
    tolerance: NotRequired[str]
    at_least: NotRequired[str]
    at_most: NotRequired[str]
    nominal_unit: NotRequired[str]
    tolerance_source: NotRequired[str]
    tolerance_source_zh: NotRequired[str]
    conformity: NotRequired[Verdict]
    measurand: NotRequired[str]
    U: NotRequired[float]
    k: NotRequired[float]
    u_c: NotRequired[float]
    dof: NotRequired[float | None]
    budget: NotRequired[list[BudgetTerm]]
    printed: NotRequired[PrintedBudget]
    cmc: NotRequired[Capability]


class Finding(TypedDict):
    """What a run points out. The certificate prints a `departure`, and an `omission` beside those."""

    code: str
    field: str
    message: str
    message_zh: str
    departure: bool
    omission: NotRequired[bool]


class Difference(TypedDict):
    label: str
    label_zh: str
    before: str
    before_zh: str
    after: str
    after_zh: str


class ChangedEntry(Difference):
    key: str
    by: str
    at: str


class Amends(Numbered):
    """The certificate that an amendment replaces, and why. `to_owner` makes it out to the present owner."""

    issued_on: str
    reason: str
    to_owner: bool
    differences: list[Difference]


class Sentence(TypedDict):
    """Words of the laboratory's own. The English may be empty."""

    zh: str
    en: str


class Margins(TypedDict):
    """In millimetres."""

    top: int
    bottom: int
    left: int
    right: int


CoverField = Literal["logo", "asset_number", "post", "postcode", "phone", "email", "qr"]
Declaration = Literal["traceability", "only_this_item", "no_partial_copy", "interval"]


class FaceCopy(TypedDict):
    """How the laboratory has its documents look, for this run's procedure and kind of document.

    `reworded` are its words for declarations that every certificate makes, and `statements` follow those.
    `cover` are the optional fields that the cover has. On `letterhead` paper, the cover leaves out the
    laboratory's name, logo and address, which the paper has. `form_number` is that of the record's form.
    """

    version: int
    language: Literal["both", "zh"]
    reworded: dict[Declaration, Sentence]
    statements: list[Sentence]
    cover: list[CoverField]
    second_mark: Picture | None
    cover_margins: Margins
    margins: Margins
    letterhead: bool
    form_number: str


class AssessedStandardCopy(Named):
    """The 计量标准 under which a verification was made, with its 考核证书."""

    range: str
    uncertainty: str
    certificate_number: str
    valid_until: str


class VerifiedItem(TypedDict):
    """One item of a verification (检定项目), at one point where it has points. All is as it is printed."""

    label: Sentence
    point: str
    requirement: Sentence
    found: Sentence
    verdict: Literal["pass", "fail", "left_out"]


class Verification(TypedDict):
    """The verdict of a verification (检定). A fail has no class and no `valid_until`.

    `version` is that of the limits which the laboratory entered for the regulation.
    """

    outcome: Literal["pass", "fail"]
    class_met: Sentence
    valid_until: str
    version: int
    regulation_code: str
    regulation: Sentence
    authorisation_number: str
    assessed_standard: AssessedStandardCopy
    items: list[VerifiedItem]


class AttachmentCopy(Copy):
    """A file that was attached to the run when it was submitted."""

    name: str
    caption: str
    content_type: str
    size: int
    sha256: str


DocumentKind = Literal["calibration", "verification", "notice"]


class Content(TypedDict):
    """All that a run's documents print, apart from its steps and its certificate's number.

    `technicians` are those who took the readings, and `entered_on` the days on which they were typed in.
    """

    format: int
    wording: int
    run: Numbered
    specimen: bool
    procedure: ProcedureCopy
    laboratory: LaboratoryCopy
    settings: SettingsCopy
    customer: Addressed
    instrument: InstrumentCopy
    details: Details
    place: Place
    entered_on: list[str]
    standards: list[StandardCopy]
    studies: list[StudyCopy]
    document: MeasurementDocument
    captured: list[Capture]
    results: list[Result]
    # For a procedure whose tables are not its quantities: by table, each point's figures as they are shown.
    working: NotRequired[dict[str, list[dict[str, Any]]]]
    findings: list[Finding]
    technicians: list[TechnicianCopy]
    changes: list[ChangedEntry]
    amends: NotRequired[Amends]
    # Only where the laboratory has a face of its own. `face_of` gives the usual one otherwise.
    face: NotRequired[FaceCopy]
    verification: NotRequired[Verification]
    attachments: NotRequired[list[AttachmentCopy]]


def write_content(content: Content) -> str:
    """The text that is stored, hashed and signed."""
    return json.dumps(content, ensure_ascii=False, allow_nan=False, sort_keys=True, separators=(",", ":"))


def read_content(text: str) -> Content:
    """A stored text, of this format or an earlier one."""
    content: Content = json.loads(text)
    if (stated := content["format"]) not in range(1, FORMAT + 1):
        raise UnknownFormat(f"This release reads frozen content up to format {FORMAT}, not {stated!r}.")
    if stated == 1:
        _add_format_2(content)
    return content


def _add_format_2(content: Content) -> None:
    """The keys that format 2 added, with the values that print what format 1 printed."""
    content["wording"], content["entered_on"] = 1, []
    content["procedure"]["basis"] = "follows"
    content["place"] = place_of(content["details"]["place"], content["laboratory"])


def usual_face() -> FaceCopy:
    """What release 0.1.0 prints."""
    return {
        "version": 0,
        "language": "both",
        "reworded": {},
        "statements": [],
        "cover": list(get_args(CoverField)),
        "second_mark": None,
        "cover_margins": {"top": 16, "bottom": 20, "left": 22, "right": 22},
        "margins": {"top": 24, "bottom": 20, "left": 18, "right": 18},
        "letterhead": False,
        "form_number": "",
    }


def face_of(content: Content) -> FaceCopy:
    return content.get("face") or usual_face()


def kind_of(content: Content) -> DocumentKind:
    """The document that it ends in: a 校准证书, a 检定证书 or a 检定结果通知书."""
    if "verification" not in content:
        return "calibration"
    return "verification" if content["verification"]["outcome"] == "pass" else "notice"


def valid_until(content: Content) -> date | None:
    """The last day of a 检定证书."""
    day = content["verification"]["valid_until"] if "verification" in content else ""
    return date.fromisoformat(day) if day else None


def difference(label: Text, before: Text, after: Text) -> Difference:
    return {
        "label": label.en,
        "label_zh": label.zh,
        "before": before.en,
        "before_zh": before.zh,
        "after": after.en,
        "after_zh": after.zh,
    }


def own_detail(content: Content, key: str) -> str:
    """A field that only some procedures' sheets have, such as the medium. Empty where this one has not."""
    return str(content["details"].get(key, ""))


def points_read(document: MeasurementDocument, quantity: str) -> list[dict[str, Any]]:
    """The readings of each point under a quantity's `readings_key`, in the order of its results."""
    readings = document["readings"].get(quantity, [])
    return [readings] if isinstance(readings, dict) else list(readings)


def point_of(result: Result) -> str:
    """Its point with the point's unit, or nothing where it has none."""
    return result["nominal"] and f"{result['nominal']} {result.get('nominal_unit', result['unit'])}".strip()


def measured(result: Result) -> float:
    """The unrounded figure that a result's U belongs to. A procedure may give it a name of its own."""
    return cast(float, dict(result)[result["measurand"]])


def is_floored(result: Result) -> bool:
    """Whether the CMC is reported in place of the calculated U."""
    return "cmc" in result and result["cmc"]["applied"]
