"""The worked example and the three K(t) tables of JJF(吉) 108-2022."""

from dataclasses import replace

from calibration.procedures import worked
from calibration.procedures.worked import Erratum, Example, Figure, k_table, sensitivity_to, uncertainty_of
from lims.core.text import Text

_TABLE = Erratum(
    4,
    Text("F.3 and F.5", "F.3、F.5"),
    Text(
        "By the model in F.2, $c(ρ_{B})$ is positive, $c(ρ_{A})$ is about 7/8 of −$c(ρ_{W})$, and $c(t)$ is "
        "−0.0015 mL/°C. The table takes the volume, 9.9961 mL, for the mass, which moves $c(ρ_{W})$ and "
        "$c(β)$. Its $u(ρ_{A})$ is a tenth of the one in F.4.2.3, and its $u(t)$ was rounded up twice. "
        "$c(m)$ is $K$ at 20.4 °C, which E.1 gives as 1.00288.",
        "按 F.2 的模型，$c(ρ_{B})$ 应为正，$c(ρ_{A})$ 约为 −$c(ρ_{W})$ 的 7/8，$c(t)$ 为 −0.0015 mL/°C。"
        "一览表把容量 9.9961 mL 误作质量，$c(ρ_{W})$ 和 $c(β)$ 随之偏离；"
        "其 $u(ρ_{A})$ 仅为 F.4.2.3 的 1/10，$u(t)$ 经两次向上修约。"
        "$c(m)$ 即 20.4 °C 时的 $K$ 值，E.1 中为 1.00288。",
    ),
)
_SUM = Erratum(
    5,
    Text("F.6 and F.7", "F.6、F.7"),
    Text(
        "The source's own rows combine to 0.0058 mL, not 0.0062 mL, so $U$ is 0.012 mL.",
        "原文各分量的合成结果为 0.0058 mL 而非 0.0062 mL，故 $U$ = 0.012 mL。",
    ),
)
_PFA_EXPANSION = Erratum(
    10,
    Text("E.3", "E.3"),
    Text(
        "The table takes PFA's $β$ as 10e-6 /°C, which is borosilicate glass's. Handbooks give PTFE about "
        "3.6e-4 /°C by volume; no figure for PFA itself was at hand. The specification's value stays the "
        "default, so the table is met as printed. A run has a finding where the difference would move its "
        "volume by more than $U$, and a maker's own $β$ can be entered for the item.",
        "该表取 PFA 的 $β$ 为 10e-6 /°C，这是硼硅玻璃的数值。手册中聚四氟乙烯的体胀系数约为 3.6e-4 /°C，"
        "PFA 本身的数值未能查到。软件仍默认采用规范值，故与原表一致；若两者之差对容量的影响大于 $U$，"
        "则给出提示，并可在器具信息中填写制造厂给出的 $β$。",
    ),
)

_STUDY = "9.9874 9.9895 9.9933 9.9991 10.0046 10.0014 9.9958 9.9991 10.0001 9.9906"
# Each input's symbol, source and sensitivity's unit; then the sensitivity as printed, and recomputed.
_SENSITIVITIES = (
    ("m", "balance", "mL/g", "1.00291", "1.00288"),
    ("ρ_{B}", "weight_density", "mL·cm³/g", "-0.0002", "0.0002"),
    ("ρ_{A}", "air_density", "mL·cm³/g", "10.0562", "8.78"),
    ("ρ_{W}", "water_density", "mL·cm³/g", "-10.0562", "-10.03"),
    ("β", "expansion", "mL·°C", "-4.010", "-4.00"),
    ("t", "water_thermometer", "mL/°C", "-0.0008", "-0.0015"),
)


def _flask(material: str) -> dict[str, str]:
    return {"kind": "volumetric_flask", "nominal": "10", "material": material, "class": "A"}


_FLASK = Example(
    Text("Appendix F: a 10 mL flask of PP", "附录 F：10 mL 聚丙烯容量瓶"),
    Text(
        "Water at 20.4 °C; the source's ten volumes as the study; the balance ±1.5 mg; the thermometer "
        "±0.1 °C. It prints no weighings: 9.9646 and 9.9702 g were chosen to give its mean.",
        "水温 20.4 °C；重复性取原文的 10 次测量值；天平 ±1.5 mg；温度计 ±0.1 °C。"
        "原文未给出称量值，9.9646 g、9.9702 g 由其平均值反推。",
    ),
    {
        "procedure": "plasticware",
        "item": _flask("PP"),
        "environment": worked.ROOM,
        "readings": {
            "volume": [
                {
                    "nominal": "10",
                    "fills": [
                        {"empty": "12.3050", "full": "22.2696", "water_temperature": "20.4"},
                        {"empty": "12.3052", "full": "22.2754", "water_temperature": "20.4"},
                    ],
                }
            ]
        },
        "uncertainties": {
            "balance": [{"half_width": "0.0015"}],
            "water_thermometer": [{"half_width": "0.1"}],
            "repeatability": [{"series": _STUDY.split()}],
        },
    },
    (
        Figure(worked.MEAN_VOLUME, "mL", "value", "9.9961"),
        Figure(worked.ERROR, "mL", "reported.error", recomputed="0.004"),
        Figure(worked.REPEATABILITY, "mL", "budget.repeatability.contribution", "5.7e-3"),
        Figure(uncertainty_of("m"), "g", "budget.balance.u", "9e-4"),
        Figure(uncertainty_of("ρ_{B}"), "g/cm³", "budget.weight_density.u", "0.07"),
        Figure(uncertainty_of("ρ_{A}"), "g/cm³", "budget.air_density.u", "2e-6", "2e-5", _TABLE),
        Figure(uncertainty_of("ρ_{W}"), "g/cm³", "budget.water_density.u", "2e-5"),
        Figure(uncertainty_of("β"), "°C⁻¹", "budget.expansion.u", "5e-5"),
        Figure(
            uncertainty_of("t"), "°C", "budget.water_thermometer+water_gradient.u", "0.14", "0.129", _TABLE
        ),
        *(
            Figure(sensitivity_to(symbol), unit, f"budget.{source}.sensitivity", was, due, _TABLE)
            for symbol, source, unit, was, due in _SENSITIVITIES
        ),
        Figure(worked.COMBINED, "mL", "u_c", "0.0062", "0.0058", _SUM),
        Figure(worked.EXPANDED, "mL", "reported.U", "0.013", "0.012", _SUM),
    ),
)

_PP = """
    1.00271 1.00270 1.00271 1.00270 1.00271 1.00270 1.00271 1.00271 1.00271 1.00271
    1.00271 1.00271 1.00272 1.00271 1.00272 1.00272 1.00272 1.00272 1.00273 1.00272
    1.00273 1.00273 1.00274 1.00273 1.00274 1.00274 1.00275 1.00275 1.00275 1.00275
    1.00276 1.00276 1.00277 1.00277 1.00278 1.00278 1.00278 1.00278 1.00279 1.00279
    1.00280 1.00280 1.00281 1.00281 1.00282 1.00282 1.00283 1.00283 1.00284 1.00284
    1.00285 1.00285 1.00286 1.00287 1.00288 1.00288 1.00289 1.00289 1.00290 1.00290
    1.00291 1.00292 1.00293 1.00293 1.00294 1.00294 1.00296 1.00297 1.00297 1.00298
    1.00299 1.00299 1.00300 1.00302 1.00302 1.00303 1.00304 1.00305 1.00305 1.00307
    1.00307 1.00308 1.00309 1.00310 1.00310 1.00312 1.00312 1.00314 1.00314 1.00316
    1.00316 1.00318 1.00318 1.00320 1.00320 1.00322 1.00322 1.00324 1.00324 1.00326
    1.00326 1.00328 1.00328 1.00330 1.00331 1.00332 1.00333 1.00334 1.00335 1.00337
"""
_PMP = """
    1.00254 1.00254 1.00255 1.00255 1.00255 1.00255 1.00256 1.00257 1.00257 1.00258
    1.00257 1.00258 1.00259 1.00259 1.00260 1.00261 1.00260 1.00261 1.00262 1.00262
    1.00263 1.00264 1.00264 1.00264 1.00265 1.00266 1.00267 1.00268 1.00267 1.00268
    1.00269 1.00270 1.00271 1.00272 1.00272 1.00273 1.00273 1.00274 1.00275 1.00276
    1.00276 1.00277 1.00278 1.00279 1.00280 1.00281 1.00282 1.00282 1.00283 1.00284
    1.00285 1.00286 1.00287 1.00288 1.00289 1.00290 1.00291 1.00292 1.00293 1.00293
    1.00294 1.00296 1.00297 1.00298 1.00299 1.00299 1.00301 1.00302 1.00303 1.00304
    1.00306 1.00306 1.00307 1.00309 1.00310 1.00311 1.00313 1.00313 1.00314 1.00316
    1.00317 1.00318 1.00320 1.00321 1.00321 1.00323 1.00324 1.00326 1.00327 1.00329
    1.00330 1.00331 1.00332 1.00334 1.00335 1.00337 1.00338 1.00339 1.00340 1.00342
    1.00343 1.00345 1.00346 1.00347 1.00349 1.00350 1.00352 1.00353 1.00355 1.00357
"""
_PFA = """
    1.00200 1.00201 1.00203 1.00204 1.00206 1.00207 1.00209 1.00211 1.00212 1.00214
    1.00215 1.00216 1.00218 1.00219 1.00221 1.00223 1.00224 1.00226 1.00228 1.00229
    1.00231 1.00233 1.00234 1.00235 1.00237 1.00239 1.00241 1.00243 1.00244 1.00246
    1.00248 1.00250 1.00252 1.00253 1.00255 1.00257 1.00258 1.00260 1.00262 1.00264
    1.00266 1.00268 1.00270 1.00272 1.00273 1.00275 1.00277 1.00279 1.00281 1.00283
    1.00285 1.00287 1.00289 1.00292 1.00293 1.00295 1.00297 1.00299 1.00301 1.00303
    1.00305 1.00308 1.00310 1.00312 1.00314 1.00315 1.00318 1.00320 1.00322 1.00324
    1.00327 1.00329 1.00331 1.00334 1.00336 1.00338 1.00341 1.00342 1.00344 1.00347
    1.00349 1.00351 1.00354 1.00356 1.00358 1.00361 1.00363 1.00366 1.00368 1.00371
    1.00372 1.00375 1.00377 1.00380 1.00382 1.00385 1.00387 1.00390 1.00392 1.00395
    1.00397 1.00400 1.00401 1.00404 1.00407 1.00409 1.00412 1.00414 1.00417 1.00420
"""

EXAMPLES = (
    _FLASK,
    k_table(Text("Appendix E.1: PP", "附录 E.1：聚丙烯（PP）"), "plasticware", _flask("PP"), _PP),
    k_table(Text("Appendix E.2: PMP", "附录 E.2：聚甲基戊烯（PMP）"), "plasticware", _flask("PMP"), _PMP),
    replace(
        k_table(Text("Appendix E.3: PFA", "附录 E.3：特氟龙（PFA）"), "plasticware", _flask("PFA"), _PFA),
        doubts=(_PFA_EXPANSION,),
    ),
)
