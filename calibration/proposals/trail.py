"""How the audit entries about proposals and the second-manager rule read."""

from collections.abc import Callable

from django.utils.translation import pgettext_lazy

from calibration.frozen.content import Difference
from calibration.proposals.models import Proposal, SecondPersonRule
from lims.audit.kinds import ACTIONS, FIELDS, KINDS, Field, Kind
from lims.core.text.language import local


def _line(line: Difference) -> Field:
    """An entry holds the Chinese of both sides, and the proposal has the English too."""
    sides = {line["before_zh"]: local(line, "before"), line["after_zh"]: local(line, "after")}
    return Field(local(line, "label"), lambda: sides)


def _lines(proposal: Proposal) -> Callable[[str], Field | None]:
    return {key: _line(line) for key, line in proposal.keyed_differences.items()}.get


KINDS.update(
    {
        "proposals.proposal": Kind(
            pgettext_lazy("audit", "Proposed change"),
            is_open=False,
            name=lambda proposal: proposal.title,
            fields=_lines,
        ),
        "proposals.secondpersonrule": Kind(
            pgettext_lazy("audit", "Approval by a second manager"),
            is_open=False,
            parts=lambda rule: [SecondPersonRule.objects.all()],
            name=lambda rule: str(pgettext_lazy("audit", "Approval by a second manager")),
        ),
    }
)
ACTIONS.update(
    {
        "proposal_made": pgettext_lazy("proposal", "Proposed"),
        "proposal_applied": pgettext_lazy("proposal", "Took effect"),
        "proposal_declined": pgettext_lazy("proposal", "Declined"),
        "proposal_withdrawn": pgettext_lazy("proposal", "Withdrawn"),
        "proposal_overtaken": pgettext_lazy("proposal", "Overtaken"),
    }
)
FIELDS["proposed_by"] = Field(pgettext_lazy("proposal", "Proposed by"))
