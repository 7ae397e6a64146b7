"""Which standards each figure of a definition may rest on, for a recall."""

from calibration.definitions.calculation.names import reach_of
from calibration.definitions.calculation.schema import Definition

# By table and role: whether the figure takes that standard's correction.
Reliance = dict[tuple[str, str], bool]


def reliance_of(definition: Definition) -> dict[str, Reliance]:
    """By TABLE.KEY. A definition does not say which cell is read from which standard, so any may be."""
    found: dict[str, Reliance] = {}
    for table in definition.tables:
        own = {(table.key, role.key): False for role in table.standards}
        found |= {f"{table.key}.{key}": own for key in ("nominal", *(cell.key for cell in table.cells))}
        for key, reach in reach_of(table).items():
            reliance = {use: f"correction({use[1]})" in reach for use in own}
            for name in reach & found.keys():
                for use, is_corrected in found[name].items():
                    reliance[use] = reliance.get(use, False) or is_corrected
            found[f"{table.key}.{key}"] = reliance
    return found
