"""How the audit entries about signature pictures read."""

from django.utils.translation import gettext_lazy as _

from lims.accounts.signatures.services import REMOVED, UPLOADED
from lims.audit.kinds import ACTIONS, FIELDS, Field

ACTIONS.update({UPLOADED: _("Signature picture uploaded"), REMOVED: _("Signature picture removed")})
FIELDS["signature_picture"] = Field(_("Signature picture's SHA-256"))
