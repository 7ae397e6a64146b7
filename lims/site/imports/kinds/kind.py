from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from lims.accounts.models import Role, User
from lims.core.text import Text
from lims.site.imports.columns import Column
from lims.site.imports.rows import Row

# Passes the rows through, and shows how many have gone by.
Counted = Callable[[Sequence[Row]], Iterable[Row]]
# A call to a service, and the row to blame if it refuses.
Write = tuple[Row, Callable[[], object]]


@dataclass(frozen=True)
class Kind:
    """One kind of thing that can be imported, such as customers.

    `plan` only reads. It notes in each row what would become of it, and gives the writes for that.

    `columns` are all that a file may have. `template` gives the usual ones, for a procedure if that matters.
    """

    title: Text
    explanation: Text
    roles: tuple[Role, ...]
    list_page: str
    columns: Callable[[], list[Column]]
    template: Callable[[str], list[Column]]
    plan: Callable[[User, Sequence[Row], Counted], Iterator[Write]]
    by_procedure: bool = False
