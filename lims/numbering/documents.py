"""The kinds of document that have numbers, and how each is numbered until the laboratory says otherwise."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.apps import apps
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.core.text import Text

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Document:
    """A kind of document that is numbered.

    `book` names the model that holds its numbers. No two rows of one book have the same number.
    """

    title: "StrOrPromise"
    book: str
    usual: Text
    # Whether its usual running number is the row's id, rather than a count.
    is_by_id: bool = False
    has_procedure: bool = True

    @property
    def model(self) -> Any:
        return apps.get_model(self.book)


_CERTIFICATES = "certificates.certificate"
DOCUMENTS = {
    "calibration": Document(
        _("Calibration certificate"), _CERTIFICATES, Text("{prefix}{year}-{5 digits}", "{前缀}{年}-{5位}")
    ),
    "verification": Document(
        _("Verification certificate"), _CERTIFICATES, Text("JD{year}-{5 digits}", "JD{年}-{5位}")
    ),
    "notice": Document(
        _("Notice of verification results"), _CERTIFICATES, Text("TZ{year}-{5 digits}", "TZ{年}-{5位}")
    ),
    "record": Document(
        pgettext_lazy("numbered document", "Record"),
        "calibration.run",
        Text("R{6 digits}", "R{6位}"),
        is_by_id=True,
    ),
    "order": Document(
        _("Order"), "orders.order", Text("W{6 digits}", "W{6位}"), is_by_id=True, has_procedure=False
    ),
}


def document_choices() -> "list[tuple[str, StrOrPromise]]":
    return [(key, document.title) for key, document in DOCUMENTS.items()]
