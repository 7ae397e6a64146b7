"""Scheduled mail. Each thing is told once, in a digest, and only while it is news."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q
from django.urls import reverse
from django.utils import timezone

from calibration.assessed_standards.expiry import expiring_assessed_standards
from certificates.due import due_by, due_on, in_force, soon
from certificates.models import Certificate
from lims.core.text import Text, name_of
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.mail.models import Letter
from lims.mail.notices import to_customer
from lims.mail.outbox import claim, post, untold
from lims.mail.recipients import addresses_of, mail_is_on, managers_addresses
from lims.mail.wording import listed, paragraphs, pointing_to
from lims.orders.models import OrderItem
from lims.orders.stages import is_here
from lims.standards.expiry import NOTICE_DAYS, expiring_standards

# Nothing older is told, so that switching mail on sends no flood.
NEWS = timedelta(days=3)
# A box is taken to be done when nothing has been issued for SETTLE. A customer's digests are GAP apart,
# and no certificate waits longer than that for the rest of its box.
SETTLE, GAP = timedelta(minutes=10), timedelta(hours=4)
# What falls due this much later goes into the same reminder.
AHEAD = timedelta(days=14)

# For each kind of document, the subject of a letter that has no other kind, and what stands above its list.
_READY: dict[str, tuple[Text, Text]] = {
    Certificate.Kind.CALIBRATION: (
        Text("Calibration certificates are ready", "校准证书已发布"),
        Text("These calibration certificates have been issued:", "下列校准证书已发布："),
    ),
    Certificate.Kind.VERIFICATION: (
        Text("Verification certificates are ready", "检定证书已发布"),
        Text("These verification certificates have been issued:", "下列检定证书已发布："),
    ),
    Certificate.Kind.NOTICE: (
        Text("Notices of verification results are ready", "检定结果通知书已发布"),
        Text(
            "These instruments failed their verification, and each has a notice of verification results:",
            "下列器具检定不合格，已出具检定结果通知书：",
        ),
    ),
}
_CERTIFICATES_READY = Text("Certificates are ready", "证书已发布")
_BOTH_READY = Text("Certificates and notices of verification results are ready", "证书和检定结果通知书已发布")
_READY_LINE = Text("{number}, {name} {serial}", "{number}，{name} {serial}")
_DOWNLOAD = Text("Download them in the customer portal:", "请登录客户门户下载：")
_DUE = Text("Instruments are due for calibration", "器具即将到期，请安排校准")
_DUE_OPENING = Text(
    "By the intervals on record, these instruments are due for calibration:",
    "按登记的复校间隔，下列器具即将到期：",
)
_DUE_BY_DATE = Text(
    "By the dates on their certificates, these instruments are due for calibration:",
    "按证书上的日期，下列器具即将到期：",
)
_DUE_VERIFICATION = Text("Instruments are due for verification", "器具即将到期，请安排检定")
_DUE_VERIFICATION_OPENING = Text(
    "The verification certificates of these instruments are running out:", "下列器具的检定证书即将到期："
)
_DUE_BOTH = Text("Instruments are due for calibration or verification", "器具即将到期，请安排校准或检定")
_VALID_LINE = Text("{name} {serial}: valid until {day}", "{name} {serial}：有效期至 {day}")
_DUE_LINE = Text("{name} {serial}: due on {day}", "{name} {serial}：{day} 到期")
_DUE_CLOSING = Text(
    "The interval is your choice. To change it, or to stop these reminders, please tell us.",
    "复校间隔由贵单位自行决定。如需调整，或不希望再收到此类提醒，请告知本实验室。",
)
_TO_STOP = Text("To stop these reminders, please tell us.", "如不希望再收到此类提醒，请告知本实验室。")
_INSTRUMENTS = Text("Your instruments are in the customer portal:", "可登录客户门户查看器具：")
_EXPIRING = Text("Standards are about to expire", "标准器即将到期")
_EXPIRING_OPENING = Text(
    "The certificates of these standards and reference materials are running out:",
    "下列标准器和标准物质的证书即将到期：",
)
_EXPIRING_LINE = Text("{number}, {name}: valid until {day}", "{number}，{name}：有效期至 {day}")
_STANDARDS = Text("The standards are listed here:", "标准器列表：")
_REASSESS = Text("Assessed standards are due for reassessment", "计量标准考核证书即将到期")
_REASSESS_OPENING = Text(
    "The assessment certificates of these standards are running out. "
    "No verification can rest on them afterwards:",
    "下列计量标准的考核证书即将到期，到期后不能再开展检定，请及时申请复查考核：",
)
_REASSESS_LINE = Text("{name}: valid until {day}", "{name}：有效期至 {day}")


def tell_ready() -> None:
    if not mail_is_on():
        return
    recent = in_force().filter(issued_at__gt=timezone.now() - NEWS).order_by("pk")
    # The notice that its original is superseded has told them of an amendment.
    recent = recent.exclude(replaces__customer=F("customer"))
    by_customer: dict[int, dict[str, Certificate]] = defaultdict(dict)
    for key, certificate in untold({f"ready:{each.pk}": each for each in recent}).items():
        by_customer[certificate.customer_id][key] = certificate
    for customer_id, certificates in by_customer.items():
        if _has_settled(certificates.values()):
            _tell_ready(customer_id, certificates)


def _has_settled(certificates: Iterable[Certificate]) -> bool:
    ages = [timezone.now() - each.issued_at for each in certificates if each.issued_at]
    return min(ages) >= SETTLE or max(ages) >= GAP


@transaction.atomic
def _tell_ready(customer_id: int, certificates: dict[str, Certificate]) -> None:
    customer = Customer.objects.get(pk=customer_id)
    lately = Letter.objects.filter(customer=customer, created_at__gt=timezone.now() - GAP)
    if lately.filter(key__startswith="ready:").exists() or not (addresses := addresses_of(customer)):
        return
    if not (ours := claim(certificates)):
        return
    lines: dict[str, list[Text]] = defaultdict(list)
    for each in ours.values():
        item = each.content["instrument"]
        line = _READY_LINE.format(number=each.number, name=name_of(item), serial=item["serial_number"])
        lines[each.kind].append(line)
    kinds = [kind for kind in _READY if kind in lines]
    mixed = _BOTH_READY if Certificate.Kind.NOTICE in kinds else _CERTIFICATES_READY
    text = paragraphs(*(part for kind in kinds for part in (_READY[kind][1], listed(lines[kind]))))
    body = to_customer(customer, text, _DOWNLOAD, reverse("portal"))
    post(min(ours), addresses, mixed if len(kinds) > 1 else _READY[kinds[0]][0], body, customer=customer)


def tell_due() -> None:
    """An instrument that is back in the laboratory needs no reminder, nor one that has had a notice."""
    if not mail_is_on():
        return
    back = OrderItem.objects.filter(
        is_here(),
        instrument=OuterRef("pk"),
        order__received_on__gt=OuterRef("last_calibrated_on"),
    )
    wanted = Instrument.objects.filter(customer__declines_reminders=False)
    found = due_by(wanted, soon() + AHEAD).filter(~Exists(back), Q(failed_on=None))
    oldest = timezone.localdate() - NEWS
    days = sorted(
        (day, each.pk, each) for each in found.iterator() if (day := due_on(each)) and day >= oldest
    )
    by_customer: dict[int, dict[str, Instrument]] = defaultdict(dict)
    pressing = set()
    for key, (day, each) in untold({f"due:{pk}:{day}": (day, each) for day, pk, each in days}).items():
        by_customer[each.customer_id][key] = each
        if day <= soon():
            pressing.add(each.customer_id)
    for customer in Customer.objects.filter(pk__in=pressing):
        _tell_due(customer, by_customer[customer.pk])


def _due_list(opening: Text, line: Text, instruments: list[Instrument]) -> Text | None:
    lines = [
        line.format(name=name_of(each), serial=each.serial_number, day=due_on(each)) for each in instruments
    ]
    return paragraphs(opening, listed(lines)) if lines else None


@transaction.atomic
def _tell_due(customer: Customer, instruments: dict[str, Any]) -> None:
    """Each is as `due_by` gives it. Only an interval is called the customer's choice."""
    if not ((addresses := addresses_of(customer)) and (ours := claim(instruments))):
        return
    verified = [each for each in ours.values() if each.is_verified and each.fixed_due_on]
    dated = [each for each in ours.values() if not each.is_verified and each.fixed_due_on]
    chosen = [each for each in ours.values() if not each.fixed_due_on]
    text = paragraphs(
        _due_list(_DUE_VERIFICATION_OPENING, _VALID_LINE, verified),
        _due_list(_DUE_BY_DATE, _DUE_LINE, dated),
        _due_list(_DUE_OPENING, _DUE_LINE, chosen),
        _DUE_CLOSING if chosen else _TO_STOP,
    )
    subject = _DUE if not verified else _DUE_BOTH if dated or chosen else _DUE_VERIFICATION
    body = to_customer(customer, text, _INSTRUMENTS, reverse("portal_instruments"))
    post(min(ours), addresses, subject, body, customer=customer)


@transaction.atomic
def tell_expiring() -> None:
    if not mail_is_on() or not (addresses := managers_addresses()):
        return
    today = timezone.localdate()
    ends = [(each, day) for each, day in expiring_standards(NOTICE_DAYS + AHEAD.days) if day >= today - NEWS]
    news = untold({f"expiring:{each.pk}:{day}": (each, day) for each, day in ends})
    if any((day - today).days <= NOTICE_DAYS for _each, day in news.values()) and (ours := claim(news)):
        lines = [
            _EXPIRING_LINE.format(number=each.number, name=name_of(each), day=day)
            for each, day in ours.values()
        ]
        body = paragraphs(_EXPIRING_OPENING, listed(lines), pointing_to(_STANDARDS, reverse("standards")))
        post(min(ours), addresses, _EXPIRING, body)


@transaction.atomic
def tell_reassessments() -> None:
    if not mail_is_on() or not (addresses := managers_addresses()):
        return
    oldest = timezone.localdate() - NEWS
    ends = {
        f"reassess:{each.pk}:{day}": (each, day)
        for each, day in expiring_assessed_standards()
        if day >= oldest
    }
    if ours := claim(untold(ends)):
        lines = [_REASSESS_LINE.format(name=name_of(each), day=day) for each, day in ours.values()]
        post(min(ours), addresses, _REASSESS, paragraphs(_REASSESS_OPENING, listed(lines)))
