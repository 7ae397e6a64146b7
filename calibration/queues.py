"""The runs that wait for each role. Nobody is offered a run that the workflow would refuse them."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from calibration.authorisations import authorised_procedures
from calibration.models import ENDED, Action, Run, State, Step
from lims.accounts.models import Role, User
from lims.core.lists.queries import any_of
from lims.laboratory.models import Laboratory

SHOWN = 10
TITLES = {
    Role.TECHNICIAN.value: _("My drafts"),
    Role.REVIEWER.value: _("For me to review"),
    Role.SIGNATORY.value: _("For me to sign"),
}


@dataclass(frozen=True)
class Queue:
    role: str
    count: int
    runs: list[Run]

    @property
    def title(self) -> object:
        return TITLES[self.role]


def waiting_for(user: User, role: str, runs: QuerySet[Run]) -> QuerySet[Run]:
    """Oldest first."""
    entered = any_of(Run.technicians.through.objects.filter(run=OuterRef("pk"), user=user))
    if not user.holds(Role(role)):
        return runs.none()
    if role == Role.TECHNICIAN:
        return runs.filter(entered | Q(started_by=user), state=State.DRAFT).order_by("pk")
    runs = (
        runs.filter(procedure__in=authorised_procedures(user, role))
        .filter(~entered)
        .order_by("updated_at", "pk")
    )
    if role == Role.REVIEWER:
        return runs.filter(state=State.SUBMITTED)
    if not Laboratory.current().reviewer_may_sign:
        reviews = Step.objects.filter(submission=OuterRef("submission"), action=Action.APPROVE, actor=user)
        runs = runs.exclude(Exists(reviews))
    return runs.filter(state=State.REVIEWED)


def queues_for(user: User) -> list[Queue]:
    visible = Run.objects.visible_to(user).for_lists()
    waiting = {role: waiting_for(user, role, visible) for role in TITLES if user.holds(Role(role))}
    return [Queue(role, runs.count(), list(runs[:SHOWN])) for role, runs in waiting.items()]


def open_runs(user: User) -> list[Run]:
    """The oldest of those that are still on their way."""
    on_their_way = [state for state in State if state not in {State.ISSUED, *ENDED}]
    runs = Run.objects.visible_to(user).for_lists().filter(state__in=on_their_way)
    return list(runs.order_by("pk")[:SHOWN])
