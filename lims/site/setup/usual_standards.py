"""The standards that the built-in procedures need, with starting values. Plain Python.

The values are typical of such equipment, and are those of no real standard. They only ever fill a form.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from lims.core.text import Text

Row = dict[str, str]
# Terms' names are printed as they are, so they are the ones that Chinese certificates use.
ERROR, CORRECTION = "示值误差", "修正值"
MATERIALS = 3


@dataclass(frozen=True)
class Usual:
    """One standard. `letter` begins the number that is proposed for it."""

    key: str
    title: Text
    kind: str
    letter: str
    procedures: tuple[str, ...]
    name: Text
    range: tuple[str, str] = ("", "")
    characteristics: Mapping[str, str] = field(default_factory=dict)
    terms: tuple[Row, ...] = ()
    is_optional: bool = False

    @property
    def is_corrected(self) -> bool:
        """Whether it is read with the corrections on its certificate."""
        return any(term["name"] == CORRECTION for term in self.terms)


def _limit(name: str, value: str) -> Row:
    return {"name": name, "form": "rectangular", "value": value}


def _expanded(name: str, value: str) -> Row:
    return {"name": name, "form": "expanded", "value": value, "k": "2"}


def _materials(kind: str, letter: str, title: Text) -> list[Usual]:
    """A material has nothing usual: its name, value and uncertainty all come from its certificate."""
    return [
        Usual(
            f"{kind}_{n}",
            Text(f"{title.en} {n}", f"{title.zh} {n}"),
            kind,
            letter,
            ("density_refractometer",),
            Text("", ""),
            terms=(_expanded("定值", ""),),
        )
        for n in range(1, MATERIALS + 1)
    ]


_WARE = ("glassware", "plasticware")
_IN_A_BATH = ("pyknometer", "thermometer")
_USUAL = (
    Usual(
        "balance",
        Text("Balance", "天平"),
        "balance",
        "B",
        ("pyknometer", *_WARE),
        Text("Electronic balance", "电子天平"),
        ("0", "220"),
        {"division": "0.0001", "class": "I"},
        (_limit("重复性", "0.0005"), _limit("偏载", "0.0010"), _limit(ERROR, "0.0015")),
    ),
    Usual(
        "water_thermometer",
        Text("Water thermometer", "参考温度计（水温）"),
        "thermometer",
        "T",
        ("pyknometer", *_WARE),
        Text("Digital thermometer", "数字温度计"),
        ("0", "50"),
        {"division": "0.1"},
        (_limit(ERROR, "0.10"),),
    ),
    Usual(
        "standard_thermometer",
        Text("Standard thermometer", "标准温度计"),
        "thermometer",
        "T",
        _IN_A_BATH,
        Text("Standard mercury thermometer", "标准水银温度计"),
        ("-30", "50"),
        {"division": "0.1"},
        (_limit("估读", "0.01"), _expanded(CORRECTION, "0.04")),
    ),
    Usual(
        "bath",
        Text("Bath", "恒温槽"),
        "bath",
        "H",
        _IN_A_BATH,
        Text("Thermostatic bath", "恒温槽"),
        ("-30", "100"),
        {"horizontal_difference": "0.02", "greatest_difference": "0.04", "fluctuation": "0.04"},
        (_limit("不均匀", "0.02"), _limit("波动", "0.02")),
    ),
    Usual(
        "stopwatch",
        Text("Stopwatch, for outflow times", "秒表（测流出时间）"),
        "stopwatch",
        "S",
        _WARE,
        Text("Stopwatch", "电子秒表"),
        ("1", "3600"),
        {"error_in_an_hour": "0.10"},
        (_limit(ERROR, "0.10"),),
        is_optional=True,
    ),
    *_materials("density_material", "D", Text("Density reference material", "密度标准物质")),
    *_materials(
        "refractive_index_material", "N", Text("Refractive index reference material", "折射率标准物质")
    ),
)
KEYS = tuple(usual.key for usual in _USUAL)
# Procedure → standard → what it asks beyond the usual. Table 9 of JJF(吉) 108-2022 wants U ≤ 0.04 °C.
_FURTHER: dict[str, dict[str, dict]] = {
    "plasticware": {
        "water_thermometer": {"characteristics": {"division": "0.01"}, "terms": (_limit(ERROR, "0.03"),)}
    },
    "thermometer": {"standard_thermometer": {"range": ("-30", "100")}},
}


def usual_standards(procedures: Collection[str]) -> list[Usual]:
    """Those that these procedures need. One that several share is listed once, fit for them all."""
    found = []
    for usual in _USUAL:
        if served := tuple(key for key in usual.procedures if key in procedures):
            further = {
                name: value
                for key in served
                for name, value in _FURTHER.get(key, {}).get(usual.key, {}).items()
            }
            found.append(replace(usual, procedures=served, **further))
    return found
