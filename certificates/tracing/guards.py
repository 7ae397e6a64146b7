"""The rules on signing a run that is in doubt. Each yields its objections, as in `calibration/guards.py`."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from calibration.models import Run
from certificates.models import RecallDecision, gravest
from certificates.tracing.outstanding import decisions_on
from certificates.tracing.run_doubts import doubts_on, unsound_sources
from lims.accounts.models import User


def manager_lets_it_stand(actor: User, run: Run) -> Iterator[str]:
    """Each matter needs its own decision, on the run as it is now submitted."""
    for doubt in doubts_on(run):
        if not (doubt.decision and doubt.is_answered):
            yield _("%(doubt)s A manager must decide on this run before it is signed.") % {
                "doubt": doubt.in_full
            }
        elif doubt.decision.is_adverse:
            refusal = _(
                "A manager has decided “%(outcome)s” on this run, so it cannot be signed. Return the run."
            )
            yield refusal % {"outcome": doubt.decision.get_outcome_display()}


def in_house_standards_are_sound(actor: User, run: Run) -> Iterator[str]:
    return unsound_sources(run)


def does_not_amend_a_recalled_certificate(actor: User, run: Run) -> Iterator[str]:
    """The amendment would be the same measurement, under a number that verifies as valid."""
    decision = gravest(decisions_on(run.amends)) if run.amends else None
    if decision and decision.outcome == RecallDecision.Outcome.RECALIBRATE:
        yield _(
            "The original certificate is recalled. A manager must change that decision before it is amended."
        )


SIGNING_GUARDS = (manager_lets_it_stand, in_house_standards_are_sound, does_not_amend_a_recalled_certificate)
