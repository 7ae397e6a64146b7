"""The kinds of thing whose changes are looked over. Each app's `subject` module adds its own."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from django.db.models import Q

from calibration.frozen.content import Difference, difference
from calibration.procedures import procedure_at, procedures
from lims.accounts.models import User
from lims.audit.services import audit
from lims.core.text import NOTHING, Text

if TYPE_CHECKING:
    from lims.api.fields import Sent

Version = TypeVar("Version")
# A line of a comparison: what pairs it with its counterpart, its label, and its value.
Line = tuple[str, Text, Text]


class Subject(ABC, Generic[Version]):
    """Something that is kept in versions: one for the laboratory, or one for each procedure.

    Its model has `version`, `reason`, `saved_by` and `current`, and `procedure` if it `is_of_a_procedure`.
    An unsaved one carries the number of the version that it was made from.
    """

    kind: ClassVar[str]
    model: ClassVar[Any]
    # What a change may set. The values are JSON.
    fields: ClassVar[tuple[str, ...]]
    # The shape of those, as the API takes them.
    sent: ClassVar["type[Sent]"]
    # It may name `{procedure}`.
    name: ClassVar[Text]
    is_of_a_procedure: ClassVar[bool] = False
    # Whether a version that alters nothing is worth storing, as the record of a review.
    may_repeat: ClassVar[bool] = False

    @abstractmethod
    def lines(self, version: Version) -> Iterator[Line]:
        """All that it says, for a person to compare."""

    @abstractmethod
    def address(self, key: str) -> str:
        """The page that shows it."""

    @abstractmethod
    def edit_address(self, key: str) -> str:
        """The page of its form, which starts from `being_edited`."""

    def preview_address(self, proposal_id: int) -> str:
        """Where a document can be seen as the change would print it, if it can."""
        return ""

    def has_key(self, key: str) -> bool:
        return key in procedures() if self.is_of_a_procedure else not key

    def key_of(self, version: Any) -> str:
        return str(version.procedure) if self.is_of_a_procedure else ""

    def title(self, key: str) -> Text:
        return self.name.format(procedure=procedure_at(key).title if key in procedures() else key)

    def current(self, key: str) -> Version:
        present: Version = self.model.current(key) if self.is_of_a_procedure else self.model.current()
        return present

    def values(self, version: Version) -> dict[str, Any]:
        return {name: getattr(version, name) for name in self.fields}

    def build(self, key: str, values: Mapping[str, Any]) -> Version:
        built: Version = self.model(**values, **({"procedure": key} if self.is_of_a_procedure else {}))
        return built

    def read_sent(self, key: str, sent: dict[str, Any]) -> Version:
        """What a program left out carries over."""
        return self.build(key, self.values(self.current(key)) | sent)

    def check(self, version: Any) -> None:
        """Put what was typed into its clean form, or refuse it."""
        version.full_clean(validate_constraints=False)

    def runs(self, key: str) -> Q | None:
        """The runs that a change may reach, if it reaches any."""
        return Q(procedure=key) if self.is_of_a_procedure else Q()

    def store(self, actor: User, version: Any, before: Version, **details: Any) -> None:
        """Only `services` calls this, once every rule is met."""
        version.save()
        old, new = self.values(before), self.values(version)
        changes = {name: [old[name], value] for name, value in new.items() if old[name] != value}
        audit(actor, "created", version, changes, reason=version.reason, **details)

    def differences(self, before: Version, after: Version) -> list[Difference]:
        old, new = ({key: (label, text) for key, label, text in self.lines(each)} for each in (before, after))
        pairs = (
            (label, *(said[key][1] if key in said else NOTHING for said in (old, new)))
            for key, (label, _text) in (new | old).items()
        )
        return [difference(label, was, now) for label, was, now in pairs if was != now]


SUBJECTS: dict[str, Subject[Any]] = {}


def as_is(text: object) -> Text:
    return Text(str(text), str(text)) if text != "" else NOTHING


def yes_or_no(is_so: bool) -> Text:
    return Text("Yes", "是") if is_so else Text("No", "否")
