"""What a procedure declares about itself. The rest of the product knows procedures only through this."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Protocol

from calibration.metrology.schema import Part
from calibration.metrology.stated import Stated
from calibration.procedures.demands import Demands
from calibration.procedures.document import Document
from calibration.procedures.findings import Finding, RoomLimits
from calibration.procedures.results import Observation, Result, Source
from calibration.procedures.revisions import Revision
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import Measure

Texts = Mapping[str, str]


class Register(Protocol):
    """The laboratory's figures for the day of a run. What it cannot give, it reports to the technician."""

    def terms(self, role: str, used_at: Sequence[Decimal]) -> list[dict[str, str]]:
        """The stated uncertainties of the standard in this role, for the values at which it was used."""

    def correction(self, role: str, at: Decimal, *, required: bool = False) -> str | None:
        """That standard's correction at a value."""

    def certified(self, role: str) -> tuple[str, str] | None:
        """That reference material's certified value and temperature coefficient."""

    def study(self, quantity: str, at: Decimal) -> list[dict[str, Any]]:
        """The repeatability study that covers a point, if there is one."""

    def constant(self, key: str) -> str:
        """One of the procedure's constants, as the laboratory has set it."""


@dataclass(frozen=True)
class Role:
    """A part that a measurement standard plays, and the kind of standard that can play it."""

    key: str
    label: Text
    kind: str
    # The unit in which it gives and takes figures. None is that of the kind.
    unit: str | None = None


@dataclass(frozen=True)
class Quantity:
    """The points under one key of `readings`, and how one of them is calculated.

    One with no `sources` has no budget. `is_single` means one point, not a list. `same_as` names the quantity
    whose studies, terms and scope it shares. `equation` and `symbols` are the model as reports print it, with
    subscripts written x_{sub}.

    One row of readings may give several results, or none. Its table is then a quantity that lists those
    as its `figures`, and each of them names that `table`.
    """

    key: str
    title: Text
    unit: str
    point: type[Part]
    sources: tuple[Source, ...]
    observe: Callable[[Any, Any], Observation]
    result: Callable[[Any, Any], Result]
    equation: str = ""
    symbols: Text | None = None
    is_single: bool = False
    same_as: str = ""
    figures: "tuple[Quantity, ...] | None" = None
    table: str = ""
    # The unit of its points, where that is not its own.
    point_unit: str | None = None
    # Whether the points of a later table rest on its own.
    is_named_later: bool = False
    # For one of a table's figures: the standards that it may rest on, by table and role, and whether it takes
    # each one's correction. Only through that can a standard's error be taken out of it.
    rests_on: Mapping[tuple[str, str], bool] = field(default_factory=dict, compare=False)

    @property
    def readings_key(self) -> str:
        return self.table or self.key

    @property
    def reported(self) -> "tuple[Quantity, ...]":
        """The quantities that each of its points gives a result for."""
        return (self,) if self.figures is None else self.figures


@dataclass(frozen=True)
class Grid:
    """How a quantity is entered: one group of cells for each point.

    An entry's key is its path within the point. `complete` adds to a point what nobody types. A `fixed` grid
    has one row, which only an `optional` one may leave empty. In the cells named in `picks`, a standard is
    chosen for the row; the point then holds the role by which to ask the register for it.
    """

    quantity: Quantity
    entries: tuple[Entry, ...]
    roles: tuple[Role, ...]
    complete: Callable[[dict[str, Any], Texts, Register], None]
    first_points: tuple[Texts, ...] = ({},)
    fixed: bool = False
    optional: bool = False
    picks: Mapping[str, Role] = field(default_factory=dict)
    # The name under which the sheet keeps its text, where that is not its quantity's key.
    kept_as: str = ""
    # Whether a sheet cannot be submitted without a row in it.
    needs_rows: bool = False
    # The key, label and unit of each figure in a row's `working`, where a table declares them.
    worked_out: tuple[tuple[str, Text, str], ...] = ()
    # The cells, or lists of cells, that are read once for all the items on a joint sheet.
    shared: tuple[str, ...] = ()

    def complete_row(
        self, point: dict[str, Any], item: Texts, register: Register, so_far: Callable[[], Any]
    ) -> None:
        """Add to a point what nobody types.

        `so_far` gives the document of the sheet's earlier grids, for a grid that needs them.
        """
        self.complete(point, item, register)

    def place_of(self, point: Mapping[str, Any]) -> Decimal | None:
        """The value by which a completed point finds its range: its nominal, or its reference material's."""
        at = point.get("nominal", point.get("reference"))
        return None if at is None else Decimal(at)

    @property
    def path(self) -> str:
        return f"readings.{self.kept_as or self.quantity.key}"


@dataclass(frozen=True, eq=False)
class Procedure:
    """How one kind of instrument is calibrated: its specification, its sheet and its calculation.

    `grids` lays the sheet out for an item's data and the `options`, whose first choices are the defaults.

    `entries` are further fields of the sheet; one whose key is a path of the document goes into it. `steps`
    is the on-page help for an item. `carried` fields start as the technician last had them. `constants` are
    figures that a manager may set, each with its default. `name_of` and `size_of` give a new instrument
    its name and model, where none was typed.
    """

    key: str
    version: int
    title: Text
    code: str
    specification: Text
    document: type[Document]
    item: type[Part]
    item_entries: tuple[Entry, ...]
    room: RoomLimits
    quantities: tuple[Quantity, ...]
    grids: Callable[[Texts, Texts], tuple[Grid, ...]]
    findings: Callable[[Any], Iterable[Finding]] = lambda document: ()
    steps: Callable[[Texts], Sequence[Text]] = lambda item: ()
    name_of: Callable[[Texts], Text | None] = lambda item: None
    size_of: Callable[[Texts], str] = lambda item: ""
    # What a point is, where an order may ask for points of its own.
    point: Measure | None = None
    options: tuple[Entry, ...] = ()
    entries: tuple[Entry, ...] = ()
    first_entries: tuple[tuple[str, str], ...] = ()
    carried: tuple[str, ...] = ()
    # The options that are about one item, and so do not pass on to the next of an order.
    per_item: tuple[str, ...] = ()
    constants: tuple[tuple[Entry, str], ...] = ()
    # For the settings page: each source's default, or the rule that gives it.
    defaults: Mapping[str, Stated | Text] = field(default_factory=dict)
    usual_coverage: str = "k=2"
    demands: Demands | None = None
    # The kinds of standard that the home page asks a new laboratory to register. A reference material is
    # listed once for each certified value that a run takes.
    needs: tuple[str, ...] = ()
    # The quantities that the options let be read once at a point, which then needs a repeatability study.
    read_once: tuple[str, ...] = ()
    # Whether the work only borrows from its specification (参照), and does not follow all of it (依据).
    borrows: bool = False
    # What each version changed, by its number. The earlier versions are made from this.
    revisions: Mapping[int, tuple[Revision, ...]] = field(default_factory=dict)
    # Given the sheet's entries and the fields that one save sends, the further entries that follow.
    implied: Callable[[Texts, Texts], Texts] = lambda held, sent: {}
    # The tables of its readings, where they are not its quantities.
    own_tables: tuple[Quantity, ...] = ()
    # What each of its measurement documents carries beside the readings.
    in_document: Mapping[str, Any] = field(default_factory=dict)
    # Whether it fixes its own terms, repeatability and rounding. The laboratory then sets only its scope.
    has_own_rules: bool = False
    # The folder of its templates, where that is not named after it.
    templates: str = ""

    @property
    def tables(self) -> tuple[Quantity, ...]:
        """What is read, under each key of `readings`."""
        return self.own_tables or self.quantities

    @property
    def folder(self) -> str:
        return self.templates or f"procedures/{self.key}"

    @property
    def budgeted(self) -> list[Quantity]:
        """The quantities for which a laboratory keeps studies, terms and a scope."""
        return [quantity for quantity in self.quantities if quantity.sources and not quantity.same_as]
