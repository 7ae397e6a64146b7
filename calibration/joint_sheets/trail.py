"""How the audit entries about joint sheets read."""

from collections.abc import Callable

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.joint_sheets.models import JointSheet
from calibration.sheets.layout import Layout
from lims.audit.kinds import ACTIONS, FIELDS, KINDS, Field, Kind
from lims.core.text.language import local


def _fields(sheet: JointSheet) -> Callable[[str], Field | None]:
    member = sheet.members.select_related("run__instrument").first()
    layout = Layout.of(member.run) if member else None

    def field(key: str) -> Field | None:
        if not layout or (label := local(layout.label(key, sheet.entries))) == key:
            return None
        if key == layout.row_of(key):
            return Field(label, show=lambda place: _("Row %(number)s") % {"number": place})
        return Field(label, model="standards.standard" if layout.role_of(key) else "")

    return field


KINDS["joint_sheets.jointsheet"] = Kind(_("Joint sheet"), fields=_fields)
FIELDS["joint_sheet"] = Field(_("Joint sheet"))
ACTIONS.update(
    {
        "joined_sheet": pgettext_lazy("audit", "Joined a joint sheet"),
        "left_sheet": pgettext_lazy("audit", "Left its joint sheet"),
        "item_joined": pgettext_lazy("audit", "An item joined"),
        "item_moved": pgettext_lazy("audit", "An item changed places"),
        "item_left": pgettext_lazy("audit", "An item left"),
        "shared_corrected": pgettext_lazy("audit", "Shared entry corrected after signing"),
        "shared_entered": pgettext_lazy("audit", "Corrected on its joint sheet"),
        "shared_taken": pgettext_lazy("audit", "Shared entries taken over"),
        "shared_restored": pgettext_lazy("audit", "Shared entry put back"),
        "shared_let_stand": pgettext_lazy("audit", "Let stand after a shared correction"),
    }
)
