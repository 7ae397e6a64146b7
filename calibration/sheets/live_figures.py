"""The figures that the entry page shows, by the key in each one's `data-figure`."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from calibration.frozen.content import Result, is_floored
from calibration.sheets.named_pieces import loads_in_words
from calibration.sheets.sheet import Row, Sheet


def _flatten(path: str, figures: Any) -> Iterator[tuple[str, str]]:
    for key, inner in figures.items() if isinstance(figures, dict) else enumerate(figures):
        if isinstance(inner, dict | list):
            yield from _flatten(f"{path}.{key}", inner)
        else:
            yield f"{path}.{key}", str(inner).replace("-", "−")


def _remarks(result: Result | None) -> dict[str, str]:
    verdict = result["conformity"]["verdict"] if result and "conformity" in result else None
    return {
        "floor": _("Raised to the CMC") if result and is_floored(result) else "",
        "passes": _("Conforms") if verdict == "pass" else "",
        "fails": _("Does not conform") if verdict == "fail" else "",
    }


def _limit(result: Result) -> str:
    if tolerance := result.get("tolerance"):
        return f"±{tolerance}"
    low, high = result.get("at_least"), result.get("at_most")
    return f"{low}～{high}" if low and high else f"≥ {low}" if low else f"≤ {high}" if high else ""


def _of_result(sheet: Sheet, result: Result) -> dict[str, str]:
    cmc = f"CMC {result['cmc']['value']}" if "cmc" in result else ""
    # A verification's limits are its regulation's, and stand in its verdict.
    beside = {"limit": "" if sheet.judgement else _limit(result), "cmc": cmc, **_remarks(result)}
    return result["reported"] | {key: text for key, text in beside.items() if text}


def _loads(sheet: Sheet, row: Row) -> Iterator[tuple[str, str]]:
    """By role, the pieces of a set to use. A load's term comes first, and is named after them."""
    for role in row.grid.roles:
        chosen, terms = (
            sheet.register.chosen.get(sheet.register.key_for(row.key, role.key)),
            row.point.get("uncertainties", {}),
        )
        if chosen and chosen.certificate.pieces and terms.get(role.key):
            yield f"{row.key}.loads.{role.key}", terms[role.key][0]["name"]


def _of_row(sheet: Sheet, row: Row) -> dict[str, Any]:
    if row.grid.quantity.figures is None:
        reported = row.result["reported"] if row.result else {}
        return {"working": row.working, "reported": reported, "remarks": _remarks(row.result)}
    results = {result["quantity"]: _of_result(sheet, result) for result in row.results}
    return {"point": row.point.get("nominal", ""), "working": row.working, "results": results}


def live_figures(sheet: Sheet) -> dict[str, str]:
    figures: dict[str, str] = {}
    for row in sheet.rows:
        figures.update(_flatten(row.key, _of_row(sheet, row)))
        figures.update(_loads(sheet, row))
    for key, chosen in sheet.register.chosen.items():
        certificate = chosen.certificate
        figures[f"{key}.range"] = certificate.certifies.replace("-", "−")
        for name in ("certified_value", "accuracy", "issuer", "number", "valid_until"):
            figures[f"{key}.{name}"] = str(getattr(certificate, name))
    for key, loads in sheet.register.loads.items():
        figures[key] = loads_in_words(loads.values())
    return figures
