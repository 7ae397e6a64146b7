"""A laboratory's week: runs move on, while anything that they rest on is corrected at random."""

import random
from contextlib import suppress
from decimal import Decimal

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from calibration.models import Authorisation, RepeatabilityStudy, Run
from calibration.workflow import approve_run, return_run, submit_run, take_up_corrections
from certificates.signing import sign_run
from certificates.tracing.chain import link_in_house
from certificates.tracing.corrected_runs import decide_correction
from certificates.tracing.impact import decide_recall
from certificates.tracing.outstanding import open_corrections, open_recalls
from lims.instruments.services import save_instrument
from lims.laboratory.models import Laboratory
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import describe_item, save_order
from lims.site.demo.register import error_limit
from lims.standards.checks import doubt_about
from lims.standards.models import IntermediateCheck, StandardCertificate
from lims.standards.services import record_check, save_standard_certificate, void_check
from tests.support import tracing
from tests.support.laboratory import PASSWORD, day

SCOPES = {
    "volume": [[], *([{"low": "5", "high": "100", "constant": cmc}] for cmc in ("0.01", "0.01", "0.4"))],
    "temperature": [[{"low": "0", "high": high, "constant": "0.05"}] for high in ("40", "40", "20")],
}


class Week:
    """Each event is a method. The product may refuse any of them, and must then change nothing."""

    def __init__(self, lab, seed):
        self.lab, self.random, self.events = lab, random.Random(seed), []
        self.pick, self.runs = self.random.choice, []
        # For each run, the number of events that had passed when a manager last decided on it.
        self.decided = {}
        self.reference = self._calibrate_water_thermometer_in_house()

    def _calibrate_water_thermometer_in_house(self):
        """Every run then rests on the reference thermometer, which none of them names."""
        lab = self.lab
        reference, other = (tracing.thermometer(lab, number) for number in ("REF", "OTHER"))
        typed = {"deviation": "已征得客户同意"}
        source = tracing.issued(lab, -6, typed, standard_thermometer=reference, water_thermometer=other)
        used_as = lab.edit_certificate("water_thermometer", terms=[error_limit("示值误差", "0.30")])
        link_in_house(lab.manager, used_as, source.number)
        return reference

    def happen(self, event):
        self.events.append(event.__name__)
        with suppress(ValidationError, PermissionDenied), transaction.atomic():
            return event()

    def open_run(self):
        return Run.objects.get(pk=self.pick(self.runs).pk)

    def any_standard(self):
        standard = self.pick([*self.lab.standards.values(), self.reference])
        standard.refresh_from_db()
        return standard

    def word(self):
        return f"更正{self.random.randrange(3)}"

    # The work.

    def start(self):
        instrument = self.lab.instrument()
        if self.pick([True, False]):
            self._book(instrument)
        dates = {"calibrated_on": str(day(-self.random.randrange(6)))}
        if not instrument.stays.exists():
            dates["received_on"] = str(day(-6))
        place = {"place": self.pick(["", "", "本实验室 302 室", "客户现场"]), "deviation": "已征得客户同意"}
        self.lab.draft(dates | place, instrument)

    def move_on(self, run):
        """The next step, as someone would try it who knows of no correction. Gives any certificate."""
        self.events.append(f"move_on {run} {run.state}")
        lab, seen = self.lab, run.submission and run.submission.sha256
        with suppress(ValidationError, PermissionDenied):
            if run.state == "draft":
                submit_run(lab.technician, run)
            elif run.state == "submitted":
                approve_run(lab.reviewer, run, seen)
            elif run.state == "reviewed":
                return sign_run(lab.signatory, run, seen, PASSWORD)
        return None

    def take_up(self, run):
        self.events.append(f"take_up {run}")
        with suppress(ValidationError, PermissionDenied):
            run = take_up_corrections(self.lab.technician, run)
            if run.state == "draft" and not run.entries.get("appearance"):
                self.lab.type_in(run, {"appearance": "faulty"})

    def send_back(self):
        if (run := self.open_run()).submission:
            actor = self.lab.reviewer if run.state == "submitted" else self.lab.signatory
            return_run(actor, run, run.submission.sha256, "请核对")

    def decide(self):
        manager, reason = self.lab.manager, "已评估"
        for each in open_recalls(manager):
            decide_recall(
                manager, each.standard, doubt_about(each.standard, each.failed), each.runs, "stands", reason
            )
            self.decided |= dict.fromkeys(each.runs, len(self.events))
        for each in open_corrections(manager):
            decide_correction(
                manager, each.correction.fact, each.correction.sha256, each.runs, "stands", reason
            )
            self.decided |= dict.fromkeys(each.runs, len(self.events))

    def put_right(self):
        """Whatever bars all work, so that the week goes on."""
        for standard in self.lab.standards.values():
            self.lab.edit(standard, in_service=True)
        for voided in (
            *StandardCertificate.objects.filter(is_void=True),
            *Authorisation.objects.filter(is_void=True),
        ):
            self.lab.edit(voided, is_void=False)

    # The corrections.

    def correct_instrument(self):
        instrument = self.open_run().instrument
        name, value = self.pick(
            [
                *(
                    (name, f"{self.word()}-{instrument.pk}")
                    for name in ("serial_number", "model", "asset_number")
                ),
                ("item", instrument.item | {"tolerance": self.pick(["0.2", "3"])}),
                ("interval_months", self.pick([6, 12, 24])),
                ("customer", self.pick(self.lab.customers)),
            ]
        )
        setattr(instrument, name, value)
        save_instrument(self.lab.technician, instrument)

    def correct_customer(self):
        customer = self.pick(self.lab.customers)
        self.lab.edit(customer, **{self.pick(["name", "address", "name_en"]): f"{self.word()}-{customer.pk}"})

    def correct_laboratory(self):
        name = self.pick(["address", "phone", "accreditation_number"])
        self.lab.edit(Laboratory.current(), **{name: self.pick(["1", "2", "" if name != "address" else "3"])})

    def correct_scope(self):
        scope = {quantity: self.pick(rows) for quantity, rows in SCOPES.items()}
        self.lab.configure("pyknometer", scope=scope, covers_site=self.pick([True, False]))

    def correct_study(self):
        changes = {"deviation": self.pick(["0.0127", "0.06"]), "is_withdrawn": self.random.random() < 0.3}
        self.lab.edit(RepeatabilityStudy.objects.get(), **changes)

    def correct_person(self):
        self.lab.edit(self.pick([self.lab.technician, self.lab.reviewer]), name=self.word())

    def void_authorisation(self):
        user = self.pick([self.lab.technician, self.lab.reviewer, self.lab.reviewer, self.lab.signatory])
        self.lab.edit(Authorisation.objects.get(user=user, procedure="pyknometer"), is_void=True)

    def _book(self, instrument):
        wishes = {"decision_rule": self.pick(["", "simple"]), "prints_next_date": self.pick([True, False])}
        order = save_order(
            self.lab.technician, Order(customer=instrument.customer, received_on=day(-7), **wishes)
        )
        book_items(
            self.lab.technician, order, type(instrument)(procedure="pyknometer"), instrument.serial_number
        )

    def correct_order(self):
        instrument = self.open_run().instrument
        if not (item := instrument.stays.first()):
            self._book(instrument)
        elif self.random.random() < 0.25:
            describe_item(self.lab.technician, item, self.pick(["", "瓶口缺损", "刻度模糊"]), "")
        else:
            name, values = self.pick(
                [
                    ("decision_rule", ["", "simple", "guard_band"]),
                    ("prints_next_date", [True, False]),
                    ("received_on", [day(-8), day(-7), day(-6)]),
                ]
            )
            self.lab.edit(item.order, **{name: self.pick(values)})

    def _with_other_figures(self, certificate):
        if certificate.corrections and self.pick([True, False]):
            self.pick(certificate.corrections)["correction"] = self.pick(["-0.05", "0.01", "0.06"])
        else:
            term = self.pick(certificate.terms)
            term["value"] = str(Decimal(term["value"]) + Decimal("0.01"))
        return certificate

    def correct_certificate(self):
        certificate = self.any_standard().certificates.first()
        save_standard_certificate(self.lab.manager, self._with_other_figures(certificate))

    def void_certificate(self):
        self.lab.edit(self.any_standard().certificates.first(), is_void=True)

    def enter_certificate_late(self):
        certificate = self._with_other_figures(self.any_standard().certificates.first())
        certificate.pk, certificate._state.adding = None, True
        certificate.number, certificate.valid_from = (
            f"LATE-{len(self.events)}",
            day(-self.random.randrange(6)),
        )
        save_standard_certificate(self.lab.manager, certificate)

    def check_standard(self):
        found = {"point": self.pick(["0", "20"]), "error": self.pick(["0.01", "0.9"]), "limit": "0.1"}
        standard = self.pick(
            [self.lab.standards["balance"], self.lab.standards["standard_thermometer"], self.reference]
        )
        record_check(
            self.lab.manager,
            IntermediateCheck(standard=standard, checked_on=day(-self.random.randrange(9)), **found),
        )

    def void_a_check(self):
        if checks := list(IntermediateCheck.objects.filter(is_void=False)):
            void_check(self.lab.manager, self.pick(checks), "录入有误")

    def mishap(self):
        return self.pick(
            [
                *[self.correct_instrument, self.correct_order, self.check_standard] * 3,
                *(self.correct_customer, self.correct_laboratory, self.correct_scope, self.correct_study),
                *(self.correct_person, self.void_authorisation, self.send_back, self.void_a_check),
                *(self.correct_certificate, self.correct_certificate),
                *(self.void_certificate, self.enter_certificate_late),
            ]
        )
