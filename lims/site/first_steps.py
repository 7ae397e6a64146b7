"""What a new laboratory must still set up before it can issue a certificate."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import product

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.models import Authorisation, RepeatabilityStudy
from calibration.models.authorisations import AUTHORISED_ROLES
from calibration.procedures import procedure_at
from lims.accounts.models import Role, User
from lims.core.text.language import local
from lims.customers.models import Customer
from lims.instruments.kinds import kinds_in_use
from lims.instruments.models import Instrument
from lims.laboratory.models import Laboratory
from lims.standards.kinds import KINDS
from lims.standards.models import StandardCertificate

# The ids of the people in each role.
People = Mapping[str, set[int]]


@dataclass(frozen=True)
class Step:
    """One thing that a new laboratory must set up.

    `lacking` says why it is not done, where something was entered for it already.
    """

    is_done: bool
    text: str
    address: str
    lacking: list[str] = field(default_factory=list)
    is_optional: bool = False


def first_steps(user: User) -> list[Step]:
    """Empty once they are all done. One procedure that can be carried through is enough."""
    laboratory = Laboratory.current()
    may_sign = laboratory.reviewer_may_sign
    holders = _holders()
    authorised = _authorised(holders)
    staffed = [key for key, people in authorised.items() if not _lacking_people(people, may_sign)]
    lacking_staff = _lacking_people(holders, may_sign)
    held = _held()
    lacking_standards = _lacking_standards(staffed or list(authorised) or list(dict(kinds_in_use())), held)
    steps = [
        Step(laboratory.is_complete, _("Enter the laboratory's name and address"), reverse("laboratory")),
        Step(
            not lacking_staff,
            _("Add a technician, a reviewer and a signatory"),
            reverse("users"),
            [lacking_staff] if any(holders.values()) else [],
        ),
        Step(
            bool(staffed),
            _("Authorise them for the procedures that they do"),
            reverse("authorisations"),
            [_about(key, _lacking_people(people, may_sign)) for key, people in authorised.items()],
        ),
        Step(
            bool(held) and not all(lacking_standards.values()),
            _("Register the measurement standards and their certificates"),
            reverse("standards"),
            [
                _about(key, lacking)
                for key, lacking in lacking_standards.items()
                if lacking and key in authorised
            ],
        ),
        Step(Customer.objects.visible_to(user).exists(), _("Add a customer"), reverse("customers")),
        Step(Instrument.objects.visible_to(user).exists(), _("Add an instrument"), reverse("instruments")),
    ]
    if all(step.is_done for step in steps):
        return []
    return steps + _studies(list(authorised))


def unstaffed(keys: list[str]) -> list[str]:
    """For each of these procedures that nobody could carry through, who is lacking."""
    holders, may_sign = _holders(), Laboratory.current().reviewer_may_sign
    authorised = _authorised(holders)
    nobody: People = {role: set() for role in holders}
    lacking = {key: _lacking_people(authorised.get(key, nobody), may_sign) for key in keys}
    return [_about(key, words) for key, words in lacking.items() if words]


def _holders() -> People:
    staff = list(User.objects.filter(is_active=True, customer=None))
    return {role.value: {each.pk for each in staff if each.holds(role)} for role in AUTHORISED_ROLES}


def _held() -> Counter[str]:
    """By kind of standard, how many certified values are in date. Two lots of one value count once."""
    valid = StandardCertificate.objects.filter(is_void=False, valid_until__gte=timezone.localdate())
    found = valid.order_by().values_list("standard__kind", "certified_value").distinct()
    return Counter(kind for kind, _value in {(kind, Decimal(value or 0)) for kind, value in found})


def _studies(keys: list[str]) -> list[Step]:
    """It does not keep the list on the page: with two readings at a point, a run needs no study."""
    wanted = [(key, quantity) for key in keys for quantity in procedure_at(key).read_once]
    if not wanted:
        return []
    standing = RepeatabilityStudy.objects.filter(is_withdrawn=False)
    studied = set(standing.values_list("subject", flat=True))
    lacking = [
        local(procedure_at(key).title) for key, quantity in wanted if f"{key}.{quantity}" not in studied
    ]
    text = _("Enter a repeatability study, if a point is to be read only once")
    return [Step(not lacking, text, reverse("studies"), [_still_needed(lacking)], is_optional=True)]


def _about(key: str, lacking: str) -> str:
    return f"{local(procedure_at(key).title)} — {lacking}"


def _still_needed(names: list[str]) -> str:
    return _("Still needed: %(names)s.") % {"names": " · ".join(names)} if names else ""


def _authorised(holders: People) -> dict[str, People]:
    """By procedure, for those that anyone was authorised for. Lapses have a list of their own."""
    found: dict[str, dict[str, set[int]]] = defaultdict(lambda: {role: set() for role in holders})
    given = Authorisation.objects.filter(is_void=False).order_by()
    for key, role, person in given.values_list("procedure", "role", "user").distinct():
        if person in holders[role]:
            found[key][role].add(person)
    return {key: found[key] for key, _title in kinds_in_use() if key in found}


def _lacking_people(people: People, reviewer_may_sign: bool) -> str:
    if nobody := [str(Role(role).label) for role, ids in people.items() if not ids]:
        return _still_needed(nobody)
    teams = product(*(people[role] for role in AUTHORISED_ROLES))
    if any(t not in (r, s) and (r != s or reviewer_may_sign) for t, r, s in teams):
        return ""
    if reviewer_may_sign:
        return _("Someone other than the technician must review and sign.")
    return _("These must be three people, unless the laboratory's profile lets the reviewer sign.")


def _lacking_standards(keys: list[str], held: Counter[str]) -> dict[str, str]:
    def named(kind: str, wanted: int) -> str:
        title = local(KINDS[kind].title)
        if wanted == 1:
            return title
        return _("%(kind)s (%(held)d of %(wanted)d values)") % {
            "kind": title,
            "held": held[kind],
            "wanted": wanted,
        }

    # Two standards of one kind are one value to `held`, unless they are materials.
    listed = {key: Counter(procedure_at(key).needs) for key in keys}
    needs = {
        key: {kind: count if KINDS[kind].is_material else 1 for kind, count in kinds.items()}
        for key, kinds in listed.items()
    }
    return {
        key: _still_needed([named(kind, count) for kind, count in wanted.items() if held[kind] < count])
        for key, wanted in needs.items()
    }
