"""The worked examples of JJF(豫) 207-2016: two quantities, each at two resolutions."""

from dataclasses import dataclass

from calibration.procedures import worked
from calibration.procedures.worked import Erratum, Example, Figure
from lims.core.text import Text

_UNDIVIDED = Erratum(
    6,
    Text("Tables D.4 and D.5", "表 D.4、表 D.5"),
    Text(
        "The tables enter $s$ itself, although D.4.1 derives $s$/√3 for the mean of three readings. With "
        "that, $U$ is 8.7e-5 and 2.4e-5. A laboratory that wants the printed figures can set them as its "
        "CMC. The room of 18 to 22 °C in D.1.4 is only that example's; clause 5.1.1 sets the limit.",
        "D.4.1 已导出三次测量平均值的分量为 $s$/√3，汇总表却直接代入 $s$。改正后 $U$ 为 8.7e-5 和 2.4e-5。"
        "实验室如需沿用原文数值，可将其设为 CMC。"
        "D.1.4 的 (18～22) °C 仅为该示例的条件，环境要求以 5.1.1 为准。",
    ),
)
_DOUBLED = Erratum(
    7,
    Text("C.7 and formula (2)", "C.7、式 (2)"),
    Text(
        "The source doubles a $u_{c}$ that is already rounded. Unrounded, $U$ is 9.49e-5 g/cm³, reported as "
        "9.5e-5 g/cm³. Formula (2) has Δ$ρ$ in its sum, which runs over the readings $ρ$.",
        "原文用已修约的 $u_{c}$ 乘以 2。不经修约 $U$ 为 9.49e-5 g/cm³，报告为 9.5e-5 g/cm³。"
        "另，式 (2) 求和项中的 Δ$ρ$ 应为各次测量值 $ρ$。",
    ),
)


@dataclass(frozen=True)
class _Material:
    """2,4-dichlorotoluene, as the reference for one quantity."""

    quantity: str
    title: Text
    unit: str
    value: str
    expanded: str
    coefficient: str


_DENSITY = _Material(
    "density", Text("Appendix C: density", "附录 C：密度"), "g/cm³", "1.24932", "3e-5", "-0.001046"
)
_INDEX = _Material(
    "refractive_index",
    Text("Appendix D: refractive index", "附录 D：折射率"),
    "",
    "1.54626",
    "2e-5",
    "-0.000456",
)
# Each row's label, its path, and which result holds it.
_ROWS = (
    (Text("Standard deviation $s$", "实验标准偏差 $s$"), "reported.value", 1),
    (worked.REPEATABILITY, "budget.repeatability.contribution", 0),
    (Text("Reference material", "标准物质"), "budget.reference.contribution", 0),
    (Text("The cell's temperature", "样品池温度"), "budget.cell_temperature.contribution", 0),
    (Text("Resolution", "仪器分辨力"), "budget.resolution.contribution", 0),
    (worked.COMBINED, "u_c", 0),
    (worked.EXPANDED, "reported.U", 0),
)
_TITLE = Text("{title}, resolution {resolution}", "{title}，分辨力 {resolution}")
_INPUTS = Text(
    "Certified value {value}, with $U$ = {expanded} and $k$ = 2; the source's ten readings as the study, "
    "and the first three as the point's.",
    "标准值 {value}，$U$ = {expanded}（$k$ = 2）；重复性取原文的 10 次测量值，校准点取其前 3 次。",
)


def _example(
    material: _Material, resolution: str, readings: str, *due: str | tuple[str, str, Erratum]
) -> Example:
    """The specification's example for one reference material.

    `due` has a figure for each row: as printed, or as printed and recomputed with the erratum.
    """
    series = readings.split()
    point = {
        "reference": material.value,
        "temperature_coefficient": material.coefficient,
        "indicated": series[:3],
        "uncertainties": {
            "reference": [{"expanded": material.expanded, "k": "2"}],
            "repeatability": [{"series": series}],
        },
    }
    document = {
        "procedure": "density_refractometer",
        "item": {"density_resolution": resolution, "refractive_index_resolution": resolution},
        "environment": worked.ROOM,
        "readings": {
            material.quantity: [point],
            f"{material.quantity}_repeatability": {"reference": material.value, "indicated": series},
        },
    }
    figures = []
    for (label, path, result), figure in zip(_ROWS, due, strict=True):
        printed, recomputed, erratum = (figure, "", None) if isinstance(figure, str) else figure
        figures.append(Figure(label, material.unit, path, printed, recomputed, erratum, result=result))
    value, expanded = (f"{number} {material.unit}".strip() for number in (material.value, material.expanded))
    title = _TITLE.format(title=material.title, resolution=resolution)
    return Example(title, _INPUTS.format(value=value, expanded=expanded), document, tuple(figures))


# fmt: off
EXAMPLES = (
    _example(
        _DENSITY, "0.0001", "1.2493 1.2493 1.2492 1.2492 1.2492 1.2493 1.2493 1.2492 1.2493 1.2493",
        "5.2e-5", "3.0e-5", "1.5e-5", "1.7e-5", "2.9e-5", "4.7e-5", ("9.4e-5", "9.5e-5", _DOUBLED),
    ),
    _example(
        _DENSITY, "0.00001",
        "1.24931 1.24931 1.24932 1.24932 1.24932 1.24932 1.24932 1.24932 1.24931 1.24931",
        "5.2e-6", "3.0e-6", "1.5e-5", "3.5e-6", "2.9e-6", "1.6e-5", "3.2e-5",
    ),
    _example(
        _INDEX, "0.0001", "1.5462 1.5463 1.5463 1.5462 1.5462 1.5463 1.5462 1.5463 1.5463 1.5463",
        "5.2e-5", ("5.2e-5", "3.0e-5", _UNDIVIDED), "1.0e-5", "7.6e-6", "2.9e-5",
        ("6.0e-5", "4.34e-5", _UNDIVIDED), ("1.2e-4", "8.7e-5", _UNDIVIDED),
    ),
    _example(
        _INDEX, "0.00001",
        "1.54627 1.54627 1.54628 1.54628 1.54626 1.54628 1.54626 1.54626 1.54628 1.54627",
        "8.8e-6", ("8.8e-6", "5.1e-6", _UNDIVIDED), "1.0e-5", "1.5e-6", "2.9e-6",
        ("1.4e-5", "1.17e-5", _UNDIVIDED), ("2.8e-5", "2.4e-5", _UNDIVIDED),
    ),
)
# fmt: on
