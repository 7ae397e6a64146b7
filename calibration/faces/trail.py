"""How the audit entries about the face read."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from django.utils.translation import gettext_lazy as _

from calibration.faces.models import Face
from calibration.faces.subject import FACE
from lims.audit.kinds import KINDS, Field, Kind
from lims.core.text.language import local


def _lines(face: Face) -> Callable[[str], Field | None]:
    """An entry holds the Chinese of each line. The two versions give its label, and its English."""
    labels: dict[str, str] = {}
    sides: dict[str, dict[str, str]] = defaultdict(dict)
    for version in (Face.as_of(face.version - 1) or Face(), face):
        for key, label, said in FACE.lines(version):
            labels[key], sides[key][said.zh] = local(label), local(said)
    return {key: Field(label, partial(dict, sides[key])) for key, label in labels.items()}.get


KINDS.update(
    {
        "faces.face": Kind(
            _("The documents' face"),
            parts=lambda face: [Face.objects.all()],
            name=lambda face: _("Version %(number)s") % {"number": face.version},
            fields=_lines,
        ),
        "faces.mark": Kind(_("Second mark")),
    }
)
