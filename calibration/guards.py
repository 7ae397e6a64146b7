"""The laboratory's rules for moving a run on. Each guard yields its objections; none means consent."""

from collections.abc import Callable, Iterator

from django.utils.translation import gettext as _

from calibration.authorisations import unauthorised
from calibration.frozen.corrections import corrections_since
from calibration.frozen.differences import in_a_line
from calibration.frozen.freezing import digest, printed_texts
from calibration.frozen.pictures import pictures_of, signatures_of
from calibration.models import Action, Run
from calibration.sheets.calibrators import calibrators
from lims.accounts.models import Role, User
from lims.accounts.signatures.services import signature_of
from lims.core.printing.unprintable import name_characters, unprintable
from lims.core.text.language import local
from lims.files.models import DamagedFile
from lims.laboratory.models import Laboratory
from lims.laboratory.pictures import DamagedPicture

Guard = Callable[[User, Run], Iterator[str]]
# Rules on signing that need what only `certificates` knows. That app adds them as it starts.
FURTHER_SIGNING_GUARDS: list[Guard] = []
# The run's page and the API list them all.
NAMED_IN_A_REFUSAL = 4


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
    for technician in calibrators(run):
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


def nothing_was_corrected(actor: User, run: Run) -> Iterator[str]:
    if corrections := corrections_since(run):
        listed = local(in_a_line(corrections[:NAMED_IN_A_REFUSAL])).rstrip(".。")
        more = " …" if corrections[NAMED_IN_A_REFUSAL:] else ""
        message = _(
            "This has changed since the run was submitted: %(changes)s. A technician must take it up."
        )
        yield message % {"changes": listed + more}


def something_was_corrected(actor: User, run: Run) -> Iterator[str]:
    if not corrections_since(run):
        yield _("Nothing has changed since this run was submitted.")


def pictures_are_intact(actor: User, run: Run) -> Iterator[str]:
    """After signing it would be too late: the number is drawn, and the run cannot be returned."""
    try:
        pictures_of(run.frozen.content)
        signatures_of(run.frozen.steps.exclude(picture=None).select_related("picture"))
    except DamagedPicture as damage:
        yield str(damage.advice)


def own_signature_is_intact(actor: User, run: Run) -> Iterator[str]:
    try:
        if picture := signature_of(actor):
            picture.read()
    except DamagedFile:
        yield _("Your signature picture is damaged. Upload it again, under Your account.")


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
