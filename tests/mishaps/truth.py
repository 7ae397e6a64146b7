"""What a certificate must say, read from the register's rows. It shares no rule with the product."""

import calendar
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from calibration.models import Authorisation, ProcedureSettings, RepeatabilityStudy, Run
from certificates.models import InHouseSource
from lims.accounts.models import User
from lims.laboratory.models import Laboratory
from lims.orders.models import OrderItem
from lims.standards.models import IntermediateCheck, Standard, StandardCertificate
from tests.support.documents import oracle

ROLES = {"volume": ("balance", "water_thermometer"), "temperature": ("standard_thermometer", "bath")}


def certificate_on(standard, day):
    valid = StandardCertificate.objects.filter(standard=standard, valid_from__lte=day, valid_until__gte=day)
    return valid.filter(is_void=False).order_by("valid_from", "pk").last()


def was_in_doubt(standard, day):
    """From the last pass at a failed check's point, to the next pass there or the next certificate."""
    checks = list(IntermediateCheck.objects.filter(standard=standard, is_void=False))
    failures = [check for check in checks if abs(Decimal(check.error)) > Decimal(check.limit)]
    renewals = StandardCertificate.objects.filter(standard=standard, is_void=False)
    for failed in failures:
        good = {check.checked_on for check in checks if check.point == failed.point}
        good -= {check.checked_on for check in failures if check.point == failed.point}
        good -= {
            check.checked_on
            for check in checks
            if check.point == failed.point and abs(Decimal(check.error)) > Decimal(failed.limit)
        }
        ends = good | {each.valid_from for each in renewals}
        since = max((each for each in good if each < failed.checked_on), default=date.min)
        if since <= day <= min((each for each in ends if each > failed.checked_on), default=date.max):
            return True
    return False


def last_day(start, months):
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    length = calendar.monthrange(year, month + 1)[1]
    return (
        date(year, month + 1, length)
        if start.day > length
        else date(year, month + 1, start.day) - timedelta(1)
    )


def day_of(content):
    return date.fromisoformat(content["details"]["calibrated_on"])


def figures_of(certificate):
    return certificate and (certificate.pk, certificate.terms, certificate.corrections)


def uses_of(content):
    """Each standard that a run rests on, through in-house standards too, with the day of its use."""
    for used in content["standards"]:
        yield used, day_of(content)
        for link in InHouseSource.objects.filter(used_as=used["certificate"]["id"]):
            yield from uses_of(link.certificate.content)


def standards_now(uses):
    """For each use, the figures that the register now gives that day, and whether they are in doubt."""
    return [
        (figures_of(certificate_on(used["id"], day)), was_in_doubt(used["id"], day)) for used, day in uses
    ]


def standards_then(uses):
    """The same, as the runs took them."""
    copies = (used["certificate"] for used, _day in uses)
    return [((copy["id"], copy["terms"], copy["corrections"]), False) for copy in copies]


def _stated(term):
    return {"expanded": term["value"], "k": term["k"]} if "k" in term else {"half_width": term["value"]}


def _document(run, content, rule, scope):
    """The run's raw readings, with every other figure taken from the register."""
    day, study = day_of(content), RepeatabilityStudy.objects.get()
    valid = {
        role: certificate_on(run.entries[f"standards.{role}"], day)
        for roles in ROLES.values()
        for role in roles
    }
    readings = {quantity: [] for quantity in ROLES}
    for quantity, roles in ROLES.items():
        for typed in content["document"]["readings"][quantity]:
            point = {key: typed[key] for key in ("nominal", "fills", "standard", "indicated") if key in typed}
            point["uncertainties"] = {role: list(map(_stated, valid[role].terms)) for role in roles}
            for row in scope.get(quantity, []):
                if Decimal(row["low"]) <= Decimal(point["nominal"]) <= Decimal(row["high"]):
                    point["cmc"] = {"constant": row["constant"]}
            readings[quantity].append(point)
    corrections = {row["at"]: row["correction"] for row in valid["standard_thermometer"].corrections}
    for point in readings["temperature"]:
        point["standard_correction"] = corrections[point["nominal"]]
        if not study.is_withdrawn:
            point["uncertainties"]["repeatability"] = [{"standard": study.deviation, "dof": study.count - 1}]
    # Table 1 of JJF(津) 3039-2025 allows 3 mL at 100 mL.
    item = {"tolerance": "3"} | run.instrument.item
    asked = {"conformity": {"rule": rule}} if rule else {}
    room = content["document"]["environment"]
    return {"procedure": "pyknometer", "item": item, "environment": room, "readings": readings, **asked}


def _check_copy(copy, row, *but):
    for key, printed in copy.items():
        assert key in but or printed == getattr(row, key), key


def _check_order(run, details):
    """Gives the decision rule that the customer asked for."""
    rule = next_due = ""
    if item := OrderItem.objects.filter(instrument=run.instrument).order_by("pk").first():
        is_owners = item.order.customer_id == run.instrument.customer_id
        assert run.order_item == item or not is_owners
    if item := run.order_item:
        assert (details["received_on"], details["appearance_note"]) == (
            str(item.order.received_on),
            item.condition,
        )
        if item.order.customer_id == run.instrument.customer_id:
            rule = item.order.decision_rule
            due = last_day(run.calibrated_on, run.instrument.interval_months)
            next_due = str(due) if item.order.prints_next_date else ""
    assert details["next_due"] == next_due
    return rule


def _check_people(run, content):
    (calibrator,), steps = content["technicians"], {step.action: step for step in run.submission.steps.all()}
    acts = [(calibrator["id"], calibrator["name"], "technician", run.calibrated_on)]
    for action, role in (("approve", "reviewer"), ("sign", "signatory")):
        acts.append((steps[action].actor_id, steps[action].name, role, timezone.localdate(steps[action].at)))
    for user, name, role, day in acts:
        given = Authorisation.objects.filter(user=user, role=role, procedure="pyknometer", is_void=False)
        assert User.objects.get(pk=user).name == name
        assert given.filter(valid_from__lte=day, valid_until__gte=day).exists()


def check_against_register(certificate):
    """Fails unless a certificate that was signed a moment ago agrees with the register."""
    run, content, laboratory = (
        Run.objects.get(pk=certificate.run_id),
        certificate.content,
        Laboratory.current(),
    )
    settings = ProcedureSettings.objects.order_by("version").last()
    _check_copy(content["customer"], run.instrument.customer)
    _check_copy(content["instrument"], run.instrument)
    _check_copy(content["laboratory"], laboratory, "logo", "seal", "mark", "accreditation_number")
    assert certificate.customer_id == run.instrument.customer_id
    _check_people(run, content)
    for used in content["standards"]:
        standard = Standard.objects.get(pk=used["id"])
        _check_copy(used, standard, "role", "role_label", "role_label_zh", "certificate")
        _check_copy(
            used["certificate"], certificate_on(standard, day_of(content)), "valid_from", "valid_until"
        )
        assert standard.in_service

    document = _document(run, content, _check_order(run, content["details"]), settings.scope)
    expected = [
        (figures["reported"], figures.get("verdict")) for _quantity, figures in oracle.expected(document)[0]
    ]
    assert [
        (each["reported"], each.get("conformity", {}).get("verdict")) for each in content["results"]
    ] == expected

    is_covered = settings.covers_site or run.entries.get("place") != "客户现场"
    in_scope = is_covered and all(
        "cmc" in point for points in document["readings"].values() for point in points
    )
    assert bool(content["laboratory"]["mark"]) == in_scope
    assert content["laboratory"]["accreditation_number"] == (
        laboratory.accreditation_number if in_scope else ""
    )
    assert content["place"]["address"] == (run.entries.get("place") or laboratory.address)
