"""Which of a run's fields are shared, and where they stand on its joint sheet."""

from collections.abc import Mapping
from contextlib import suppress

from calibration.joint_sheets.models import Member
from calibration.procedures.procedure import Grid, Procedure
from calibration.sheets.layout import Layout
from lims.core.text import InputError, tidy

_OF_THE_BENCH = ("environment.", "standards.", "pieces.")


def can_share(procedure: Procedure, item: Mapping[str, str]) -> bool:
    return any(grid.shared for grid in Layout(procedure, item, {}).shown)


def is_shared_reading(grid: Grid, cell: str) -> bool:
    return cell.partition(".")[0] in grid.shared


def is_shared_cell(grid: Grid, cell: str) -> bool:
    """The point and its standards are the same for all, as are the readings that the procedure names."""
    return cell == "nominal" or cell.startswith("standards.") or is_shared_reading(grid, cell)


def _shapes_shared_cells(layout: Layout, option: str) -> bool:
    def cells(choice: str) -> tuple[str, ...]:
        grids = layout.procedure.grids(layout.item, layout.options | {option: choice})
        return tuple(e.key for grid in grids for e in grid.entries if is_shared_reading(grid, e.key))

    return len({cells(choice) for choice, _text in layout.details[option].choices}) > 1


def is_shared_field(layout: Layout, key: str) -> bool:
    """Of the fields outside the grids: the day, the room, the standards, and how often they are read."""
    if key in layout.options:
        return _shapes_shared_cells(layout, key)
    return key in {"calibrated_on", "place"} or key.startswith(_OF_THE_BENCH)


def split(layout: Layout, key: str) -> tuple[str, str]:
    """A key's row and cell. Outside the grids, both are empty."""
    row = layout.row_of(key) or ""
    return row, key.removeprefix(row).removeprefix(".") if row else ""


def cells_of(entries: Mapping[str, str], row: str) -> dict[str, str]:
    return {key.removeprefix(f"{row}."): text for key, text in entries.items() if key.startswith(f"{row}.")}


def shared_readings(grid: Grid, entries: Mapping[str, str], row: str) -> dict[str, str]:
    cells = cells_of(entries, row).items()
    return {cell: text for cell, text in cells if tidy(text) and is_shared_reading(grid, cell)}


def has_own_readings(grid: Grid, entries: Mapping[str, str], row: str) -> bool:
    return any(tidy(text) and not is_shared_cell(grid, cell) for cell, text in cells_of(entries, row).items())


def understood(layout: Layout, key: str, text: str) -> str:
    """The same for two ways of typing one value, such as in full-width digits."""
    if (entry := layout.entry(key)) and tidy(text):
        with suppress(InputError):
            return entry.read(text)
    return tidy(text)


def lacking(member: Member, layout: Layout) -> dict[str, str]:
    """The shared entries that a run does not have as its joint sheet has them, under the run's keys."""
    run, joint = member.run, member.sheet.entries
    wanted = {key: text for key, text in joint.items() if not layout.row_of(key)}
    for point, row in member.points.items():
        grid = layout.grid_of(row)
        # A verification that was broken off rests on no point that it was not read at.
        if grid and (not run.submission_id or not grid.shared or has_own_readings(grid, run.entries, row)):
            held = {cell: "" for cell in cells_of(run.entries, row) if is_shared_cell(grid, cell)}
            wanted |= {f"{row}.{cell}": text for cell, text in (held | cells_of(joint, point)).items()}
    return {
        key: text for key, text in wanted.items() if text != run.entries.get(key, "") and layout.entry(key)
    }
