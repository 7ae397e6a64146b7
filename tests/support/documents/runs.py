"""Runs of every procedure, with any options and any number of points, and their documents' layouts."""

from copy import deepcopy
from decimal import Decimal
from types import SimpleNamespace

from django.apps import apps

from calibration.models import RepeatabilityStudy, Run
from calibration.services import save_study
from calibration.sheets.layout import Layout as SheetLayout
from certificates.documents.pdfs import print_document
from lims.site.demo.samples import rows
from lims.standards.models import StandardCertificate
from tests.support.documents.layouts import Layout
from tests.support.laboratory import day

EXPLAINED = {"deviation": "已征得客户同意。", "slips_checked": "已核对。"}
# The widest letters of each script. No line can break between the Latin ones.
CHINESE, LATIN = "鑫", "W"
_NAMES = {
    "laboratory.Laboratory": "name name_en address address_en postcode phone email accreditation_number",
    "customers.Customer": "name name_en address address_en",
    "instruments.Instrument": "name name_en model serial_number maker asset_number",
    "standards.Standard": "number name name_en",
    "standards.StandardCertificate": "issuer number accuracy",
    "accounts.User": "name post",
    "orders.Order": "brought_by",
    "orders.OrderItem": "condition",
}


def lengthen_names(lab, letter):
    """Fill each printed name in the register to its field's limit. It ends in its row's id."""
    for label, names in _NAMES.items():
        model = apps.get_model(label)
        limits = {name: model._meta.get_field(name).max_length for name in names.split()}
        for pk in model.objects.values_list("pk", flat=True):
            model.objects.filter(pk=pk).update(
                **{n: str(pk).rjust(most, letter) for n, most in limits.items()}
            )
    for certificate in StandardCertificate.objects.all():
        terms = [term | {"name": letter * 200} for term in certificate.terms]
        StandardCertificate.objects.filter(pk=certificate.pk).update(terms=terms)
    for user in lab.users.values():
        user.refresh_from_db()


def long_texts(draft, letter):
    """Each of the sheet's fields for free text, filled to its limit."""
    fields = SheetLayout.of(draft).details.values()
    return {field.key: letter * field.max_length for field in fields if field.kind in {"line", "paragraph"}}


def _only(quantity, count):
    """Rows 1 to `count`, in place of those that a sheet starts with."""
    return {f"readings.{quantity}.{n}": str(n) if n <= count else "" for n in range(1, max(count, 9) + 1)}


def correct_the_balance(lab):
    corrections = [{"at": "0", "correction": "-0.0001"}, {"at": "520", "correction": "-0.0012"}]
    lab.edit_certificate("fine_balance", corrections=corrections)
    ends = [{"at": "0", "correction": "0.02"}, {"at": "50", "correction": "-0.03"}]
    lab.edit_certificate("water_thermometer", corrections=ends)


def add_studies(lab):
    """A single fill or reading has no repeatability of its own."""
    lab.add_thermometer_study()
    for procedure in ("glassware", "plasticware"):
        study = RepeatabilityStudy(
            subject=f"{procedure}.volume", performed_on=day(-9), deviation="0.003", count=10
        )
        study.is_for_any_item = True
        save_study(lab.manager, study)


def ware(lab, sample, points=1, *, weighing="difference", fills=2, rule="", places=4):
    """A burette of 100 mL, of the procedure of the "burette" or the "pipette" sample."""

    def line(nominal):
        cells = [nominal]
        for fill in range(fills):
            mass = nominal * Decimal("0.9975") + Decimal("0.0013") * fill
            weighed = [mass] if weighing == "net" else [Decimal("112.305"), mass + Decimal("112.305")]
            cells += ["20.4", *(f"{each:.{places}f}" for each in weighed)]
        return " ".join(map(str, cells))

    names = ["water_temperature", *(["mass"] if weighing == "net" else ["empty", "full"])]
    cells = " ".join(["nominal", *(f"fills.{fill}.{name}" for fill in range(fills) for name in names)])
    draft = lab.sample(sample, kind="burette", nominal="100", tolerance="0.010", division="0.2")
    typed = {key: "" for key in draft.entries if ".fills." in key} | _only("volume", points)
    typed |= rows("volume", cells, *(line(100 - Decimal("1.25") * n) for n in reversed(range(points))))
    options = {"weighing": weighing, "fills": str(fills), "conformity.rule": rule}
    return lab.type_in(draft, typed | options | EXPLAINED)


def thermometer(lab, points=4, *, pairs=2, stem="yes", rule="", places=3):
    """From 299 °C down, so that the figures are long."""
    names = [f"{name}.{n}" for n in range(pairs) for name in ("standard", "indicated")]
    names += [f"emergent_stem.{name}" for name in ("length", "reference_temperature", "stem_temperature")]

    def line(t):
        read = [f"{t + off + n / 100:.{places}f}" for n in range(pairs) for off in (0.02, 1.3)]
        return " ".join([str(t), *read, *(["30", str(t), "25"] if stem == "yes" and t > 99 else [])])

    draft = lab.sample("thermometer", range_low="-30", range_high="300")
    typed = {key: "" for key in draft.entries if key.startswith("readings.")} | _only("temperature", points)
    nominals = [-25, *range(299, 0, -3)][:points]
    typed |= rows("temperature", " ".join(["nominal", *names]), *map(line, sorted(nominals)))
    return lab.type_in(
        draft, typed | {"pairs": str(pairs), "stem": stem, "conformity.rule": rule} | EXPLAINED
    )


def pyknometer(lab, points=3, *, rule=""):
    nominals = [Decimal(n) / 2 for n in range(points)]
    lines = (f"{t} {t + Decimal('0.02')} {t + Decimal('0.15')} {t + Decimal('0.2')} {t}" for t in nominals)
    typed = rows("temperature", "nominal standard.0 indicated.0 indicated.1 standard.1", *lines)
    draft = lab.draft()
    emptied = {key: "" for key in draft.entries if key.startswith("readings.temperature.")}
    return lab.type_in(
        draft, emptied | _only("temperature", points) | typed | {"conformity.rule": rule} | EXPLAINED
    )


def density(lab, points=3, *, adjusted="yes", resolution="0.0001", rule=""):
    """`points` are those of density. The three liquids take turns."""
    resolutions = {f"{name}_resolution": resolution for name in ("density", "refractive_index")}
    draft = lab.sample("density_refractometer", **resolutions)
    if adjusted == "both":
        before = {key: text for key, text in draft.entries.items() if "_repeatability.1." in key}
        after = {key.replace(".1.", "_after_adjustment.1.", 1): text for key, text in before.items()}
        draft = lab.type_in(draft, {"adjusted": "both"} | after)
    typed = {key: text for key, text in draft.entries.items() if key.count(".") > 2}
    for grid in ("density", "density_after_adjustment"):
        for n in range(4, points + 1):
            like = f"readings.{grid}.{n % 3 + 1}."
            typed |= {
                f"readings.{grid}.{n}.{k.removeprefix(like)}": v
                for k, v in draft.entries.items()
                if k.startswith(like)
            }
        typed |= _only(grid, points)
    if adjusted == "no":
        typed |= {key: "" for key in typed if "_adjustment." in key}
    if resolution == "0.00001":
        typed |= {key: f"{text}1" for key, text in typed.items() if ".indicated." in key and text}
    return lab.type_in(draft, typed | {"adjusted": adjusted, "conformity.rule": rule} | EXPLAINED)


def signed(lab, draft, typed=None):
    draft = Run.objects.get(pk=draft.pk)
    return lab.sign(lab.type_in(draft, {"next_due": str(day(300))} | (typed or {})))


def with_content(certificate, content):
    """The certificate's submission, as if this had been frozen in it."""
    submission = certificate.submission
    return SimpleNamespace(content=content, sha256=submission.sha256, steps=submission.steps)


def first_points(certificate, quantity, count):
    """Its submission with fewer points, which is quicker than typing in another run."""
    content = deepcopy(certificate.content)
    dropped = [result for result in content["results"] if result["quantity"] == quantity][count:]
    content["results"] = [result for result in content["results"] if all(result is not d for d in dropped)]
    del content["document"]["readings"][quantity][count:]
    return with_content(certificate, content)


def layout_of(kind, certificate, submission=None):
    return Layout(print_document, kind, submission or certificate.submission, certificate)
