"""The laboratory's rules for moving a run on. Each guard yields its objections; none means consent."""

from collections.abc import Callable, Iterator
from datetime import date

from django.utils.translation import gettext as _

from calibration.authorisations import unauthorised
from calibration.frozen.freezing import certificate_copy, digest, printed_texts, study_copy
from calibration.models import Action, RepeatabilityStudy, Run
from calibration.sheets.fitness import unfit
from lims.accounts.models import Role, User
from lims.core.printing.unprintable import name_characters, unprintable
from lims.core.text.language import local
from lims.laboratory.models import Laboratory
from lims.laboratory.pictures import DamagedPicture, frozen_pictures
from lims.standards.models import Standard

Guard = Callable[[User, Run], Iterator[str]]
# Rules on signing that need what only `certificates` knows. That app adds them as it starts.
FURTHER_SIGNING_GUARDS: list[Guard] = []


def laboratory_is_named(actor: User, run: Run) -> Iterator[str]:
    if not Laboratory.current().is_complete:
        yield _("A manager must first enter the laboratory's name and address, which the certificate prints.")


def is_authorised_as(role: Role) -> Guard:
    def guard(actor: User, run: Run) -> Iterator[str]:
        if refusal := unauthorised(actor, role, run.procedure):
            yield refusal

    return guard


def technicians_were_authorised(actor: User, run: Run) -> Iterator[str]:
    """On the day of the work. An authorisation that ran out afterwards takes nothing from it."""
    measured = run
    # Whoever amends a certificate, perhaps years later, did not do the work.
    while measured.amends:
        measured = measured.amends
    for technician in measured.technicians.all():
        if refusal := unauthorised(technician, Role.TECHNICIAN, run.procedure, run.calibrated_on):
            yield refusal


def amends_something(actor: User, run: Run) -> Iterator[str]:
    if run.amends_id and not run.frozen.content["amends"]["differences"]:
        yield _("Nothing differs from the original certificate. Correct the sheet, or the register, first.")


def did_not_enter_readings(actor: User, run: Run) -> Iterator[str]:
    if run.technicians.filter(pk=actor.pk).exists():
        yield _("You worked on this run's sheet, so someone else must review and sign it.")


def did_not_review(actor: User, run: Run) -> Iterator[str]:
    review = run.frozen.step(Action.APPROVE)
    if review and review.actor_id == actor.pk and not Laboratory.current().reviewer_may_sign:
        yield _("You reviewed this run, so someone else must sign it.")


def content_is_intact(actor: User, run: Run) -> Iterator[str]:
    signed_for = {run.frozen.sha256, *run.frozen.steps.values_list("sha256", flat=True)}
    if signed_for != {digest(run.frozen.text)}:
        yield _("This run's stored content has been altered since it was submitted.")


def owner_is_unchanged(actor: User, run: Run) -> Iterator[str]:
    content = run.frozen.content
    is_for_owner = "amends" not in content or content["amends"]["to_owner"]
    if is_for_owner and run.instrument.customer_id != content["customer"]["id"]:
        yield _(
            "The instrument has been moved to another customer since this run was submitted. Return the run."
        )


def standards_still_hold(actor: User, run: Run) -> Iterator[str]:
    content = run.frozen.content
    day = date.fromisoformat(content["details"]["calibrated_on"])
    standards = Standard.objects.prefetch_related("certificates").in_bulk(
        [used["id"] for used in content["standards"]]
    )
    for used in {used["id"]: used for used in content["standards"]}.values():
        standard = standards[used["id"]]
        certificate = standard.certificate_on(day)
        # An amendment may have been submitted, with a finding, after the standard's retirement.
        if problem := unfit(standard, day, () if used["in_service"] else [standard.pk]):
            yield local(problem)
        elif standard.range != used["range"]:
            changed = _("The range of %(number)s has changed since this run was submitted. Return the run.")
            yield changed % {"number": standard.number}
        elif standard.characteristics != used["characteristics"]:
            changed = _("The data of %(number)s have changed since this run was submitted. Return the run.")
            yield changed % {"number": standard.number}
        elif certificate and certificate_copy(certificate) != used["certificate"]:
            changed = _(
                "The certificate of %(number)s has changed since this run was submitted. Return the run."
            )
            yield changed % {"number": standard.number}


def studies_still_hold(actor: User, run: Run) -> Iterator[str]:
    for used in run.frozen.content["studies"]:
        study = RepeatabilityStudy.objects.get(pk=used["id"])
        if study.is_withdrawn or study_copy(study) != used:
            yield _("The repeatability study has changed since this run was submitted. Return the run.")


def pictures_are_intact(actor: User, run: Run) -> Iterator[str]:
    """After signing it would be too late: the number is drawn, and the run cannot be returned."""
    try:
        frozen_pictures(run.frozen.content["laboratory"])
    except DamagedPicture as damage:
        yield str(damage.advice)


def can_be_printed(actor: User, run: Run) -> Iterator[str]:
    for part, text in (*printed_texts(run.frozen.content), (_("Your name or post"), actor.name + actor.post)):
        if characters := unprintable(text):
            message = _(
                "%(part)s has a character that no installed font can print: %(characters)s. "
                "Replace it, or have a font that holds it installed on the server."
            )
            yield message % {"part": part, "characters": name_characters(characters)}


def meets_further_signing_guards(actor: User, run: Run) -> Iterator[str]:
    for guard in FURTHER_SIGNING_GUARDS:
        yield from guard(actor, run)
