"""A second calculation of every procedure, for comparison. It shares no code or library with the product.

It works in 50-digit decimals, and differentiates numerically.
"""

import math
from decimal import ROUND_HALF_EVEN, ROUND_UP, Decimal, localcontext
from statistics import NormalDist

D = Decimal
ZERO, ONE, STEP = D(0), D(1), D("1e-15")
PI = D("3.14159265358979323846264338327950288419716939937510")
BETA = {"borosilicate": "10e-6", "soda_lime": "25e-6", "PP": "15e-5", "PMP": "11.7e-5", "PFA": "10e-6"}
ACTS_ON = {
    "balance": "m",
    "water_thermometer": "t",
    "water_gradient": "t",
    "weight_density": "weights",
    "air_density": "air",
    "water_density": "water",
    "expansion": "beta",
}
VOLUME_DEFAULTS = {
    "pyknometer": {
        "air_density": {"standard": "6.7e-7"},
        "water_density": {"half_width": "1e-4"},
        "expansion": {"standard": "1e-6"},
    },
    "plasticware": {
        "water_gradient": {"half_width": "0.2"},
        "air_density": {"half_width": "3e-5"},
        "water_density": {"half_width": "3e-5"},
        "expansion": {"half_width": "8e-5"},
    },
    "glassware": {"air_density": {"half_width": "3e-5"}, "expansion": {"standard": "1e-6"}},
}
ROOMS = {
    "pyknometer": (15, 25, 30, 80),
    "plasticware": (15, 25, 30, 80),
    "glassware": (15, 25, 0, 85),
    "thermometer": (15, 35, 0, 100),
    "density_refractometer": (10, 35, 0, 85),
}


def mean(values):
    return sum(values) / len(values)


def deviation(values):
    n, shifted = len(values), [value - values[0] for value in values]
    return ((n * sum(x * x for x in shifted) - sum(shifted) ** 2) / (n * (n - 1))).sqrt()


def student(p, dof):
    """Abramowitz and Stegun: 26.7.5 for many degrees of freedom, else 26.7.3 and 26.7.4 by bisection."""
    if dof > 300:
        z = NormalDist().inv_cdf((1 + p) / 2)
        third = (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
        return z + ((z**3 + z) / 4 + ((5 * z**5 + 16 * z**3 + 3 * z) / 96 + third / dof) / dof) / dof
    low, high = 0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        total, term = 0, math.cos(angle) ** (dof % 2)
        for power in range(dof % 2, dof - 1, 2):
            total, term = total + term, term * math.cos(angle) ** 2 * (power + 1) / (power + 2)
        covered = math.sin(angle) * total
        covered = 2 / math.pi * (angle + covered) if dof % 2 else covered
        low, high = (angle, high) if covered < p else (low, angle)
    return math.sqrt(dof) * math.tan(low)


def at_place(value, place, mode=ROUND_HALF_EVEN):
    return round(value, 30).quantize(ONE.scaleb(place), mode)


def significant(value, digits, mode):
    if not value:
        return ZERO
    first = at_place(value, value.adjusted() - digits + 1, mode)
    return at_place(first, first.adjusted() - digits + 1)


def text(value):
    return format(value if value else abs(value), "f")


def standard(stated):
    """A stated uncertainty's u, and 1/ν."""
    inverse = ZERO
    if "series" in stated:
        u, inverse = deviation([D(x) for x in stated["series"]]), ONE / (len(stated["series"]) - 1)
    elif "half_width" in stated:
        square = {"rectangular": 3, "triangular": 6, "arcsine": 2}[stated.get("distribution", "rectangular")]
        u = D(stated["half_width"]) / D(square).sqrt()
    else:
        u = D(stated["standard"]) if "standard" in stated else D(stated["expanded"]) / D(stated["k"])
    if "reliability" in stated:
        inverse = 2 * D(stated["reliability"]) ** 2
    return u, 1 / D(stated["dof"]) if "dof" in stated else inverse


def uncertainty(document, point, readings, averaged, slopes, defaults, *, series=None, place=None):
    """The unrounded figures, the reported U, and the place at which results end."""
    stated = {source: [one] for source, one in defaults.items()}
    stated |= document.get("uncertainties", {}) | point.get("uncertainties", {})
    coverage = "p=0.95" if document["procedure"] in {"glassware", "thermometer"} else "k=2"
    if stated.get("repeatability"):
        s, inverse = standard(stated["repeatability"][0])
    elif series:
        s, inverse = standard({"series": series})
    elif len(readings) == 2:
        s, inverse, coverage = abs(readings[0] - readings[1]) / D("1.13"), 1 / D("0.9"), "k=2"
    else:
        s, inverse = standard({"series": readings})
    rows = [(s / D(averaged).sqrt(), inverse)]
    for source, slope in (slopes | {"other": 1}).items():
        rows += [(slope * u, inverse) for u, inverse in map(standard, stated.get(source, []))]
    variance = sum(u * u for u, _ in rows)
    inverse = round(sum(u**4 * inverse for u, inverse in rows) / variance**2, 45)
    dof = round(1 / inverse, 12) if inverse > D("1e-30") else math.inf
    rules = document.get("reporting", {})
    letter, figure = rules.get("coverage", coverage).split("=")
    whole = max(1, int(dof)) if dof < math.inf else dof
    k = D(figure) if letter == "k" else D(student(float(figure), whole))
    expanded, cmc = k * variance.sqrt(), point.get("cmc", {})
    at = D(point.get("nominal", point.get("reference")))
    floor = D(cmc.get("constant", 0)) + D(cmc.get("relative", 0)) * abs(at)
    is_revised = document["version"] > 1
    if is_revised:
        normal = k if letter == "k" else D(student(float(figure), math.inf))
        floor *= max(ONE, normal / 2) if figure != "0.9545" else ONE
    if place is None:
        digits = rules.get("digits", 2)
        mode = ROUND_HALF_EVEN if rules.get("rounding") == "half_even" else ROUND_UP
        reported = max(significant(expanded, digits, mode), significant(floor, digits, ROUND_UP))
    else:
        reported = max(at_place(expanded, place), ONE.scaleb(place), at_place(floor, place, ROUND_UP))
        if is_revised and (expanded - at_place(expanded, place)) / expanded > D("0.05"):
            reported = max(reported, at_place(expanded, place, ROUND_UP))
    shown = {"U": text(reported), "k": figure}
    if letter == "p":
        shown |= {"k": text(at_place(k, -2)), "p": figure}
    figures = {"u_c": variance.sqrt(), "k": k, "U": expanded, "dof": dof, "guard_band": max(expanded, floor)}
    return figures, shown, reported.as_tuple().exponent


def water_density(t):
    bend = (t - D("3.983035")) ** 2 * (t + D("301.797")) / (D("522528.9") * (t + D("69.34881")))
    return D("0.99997495") * (1 - bend)


def air_density(document):
    if document.get("air_density") != "cipm2007":
        return D("0.0012")
    t, humidity, p = (D(document["environment"][key]) for key in ("temperature", "humidity", "pressure"))
    p, kelvin = 100 * p, t + D("273.15")
    exponent = D("1.2378847e-5") * kelvin**2 - D("1.9121316e-2") * kelvin + D("33.93711047")
    saturation = (exponent - D("6.3431645e3") / kelvin).exp()
    x = humidity / 100 * (D("1.00062") + D("3.14e-8") * p + D("5.6e-7") * t * t) * saturation / p
    a = D("1.58123e-6") - D("2.9331e-8") * t + D("1.1043e-10") * t * t
    b, c = D("5.707e-6") - D("2.051e-8") * t, D("1.9898e-4") - D("2.376e-6") * t
    z = 1 - p / kelvin * (a + b * x + c * x * x) + (p / kelvin) ** 2 * (D("1.83e-11") - D("0.765e-8") * x * x)
    molar_mass = (1 - x) * D("28.96546e-3") + x * D("18.01528e-3")
    return p * molar_mass / (z * D("8.314472") * kelvin) / 1000


def volume(document, point, departures):
    procedure, item = document["procedure"], document["item"]
    masses = [D(f["mass"]) if "mass" in f else D(f["full"]) - D(f["empty"]) for f in point["fills"]]
    waters = [D(fill["water_temperature"]) for fill in point["fills"]]
    beta = D(item.get("expansion_coefficient", BETA[item.get("material", "borosilicate")]))
    at = {"m": mean(masses), "t": mean(waters), "water": 0, "air": air_density(document)}
    at |= {"weights": D(8), "beta": beta}

    def model(m, t, water, air, weights, beta, water_at=None):
        water += water_density(t if water_at is None else water_at)
        return m * (weights - air) / (weights * (water - air)) * (1 + beta * (20 - t))

    def slope(name):
        held = {"water_at": None if procedure == "glassware" else at["t"]}
        above, below = (model(**at | held | {name: at[name] + side}) for side in (STEP, -STEP))
        return (above - below) / (2 * STEP)

    volumes = [model(**at | {"m": m, "t": t}) for m, t in zip(masses, waters, strict=True)]
    defaults = VOLUME_DEFAULTS[procedure] | {"weight_density": {"expanded": "0.14", "k": "2"}}
    has_meniscus = procedure == "glassware" or (procedure == "plasticware" and document["version"] > 1)
    if has_meniscus and "neck_diameter" in item:
        square_centimetres = PI * (D(item["neck_diameter"]) / 20) ** 2
        defaults["meniscus"] = {"half_width": square_centimetres * D("0.02"), "reliability": "0.2"}
    slopes = {source: slope(name) for source, name in ACTS_ON.items()} | {"meniscus": 1}
    averaged = 1 if procedure == "plasticware" else len(volumes)
    figures, shown, place = uncertainty(document, point, volumes, averaged, slopes, defaults)
    if any(abs(t - D(document["environment"]["temperature"])) > 2 for t in waters):
        departures.add("water_room_difference")
    if max(volumes) - min(volumes) > D(item["tolerance"]) / 4:
        departures.add("repeat_difference")
    nominal, value = D(point["nominal"]), mean(volumes)
    shown |= {"value": text(at_place(value, place)), "error": text(nominal - at_place(value, place))}
    return figures | {"value": value, "error": nominal - value, "reported": shown}


def temperature(document, point, departures):
    item, is_working = document["item"], document["procedure"] == "thermometer"
    standards, indicated = ([D(x) for x in point[key]] for key in ("standard", "indicated"))
    differences = [i - s for i, s in zip(indicated, standards, strict=True)]
    error, tenth = mean(differences) - D(point["standard_correction"]), D(item["division"]) / 10
    slopes = {"standard_thermometer": 1, "bath": 1, "reading": 1}
    defaults = {"reading": {"half_width": tenth} | ({"reliability": "0.2"} if is_working else {})}
    if stem := point.get("emergent_stem"):
        k = D(stem.get("coefficient", "0.001" if item.get("liquid") == "organic" else "0.00016"))
        slopes["emergent_stem"], defaults["emergent_stem"] = k * D(stem["length"]), {"half_width": 2}
        error += k * D(stem["length"]) * (D(stem["reference_temperature"]) - D(stem["stem_temperature"]))
    fixed = None if is_working else tenth.adjusted()
    figures, shown, place = uncertainty(
        document, point, differences, len(indicated), slopes, defaults, place=fixed
    )
    if abs(mean(standards) + D(point["standard_correction"]) - D(point["nominal"])) > D("0.2"):
        departures.add("bath_offset")
    if document["version"] > 1 and max(standards) - min(standards) > D("0.2" if is_working else "0.04"):
        departures.add("bath_drift")
    shown |= {"error": text(at_place(error, place)), "correction": text(at_place(-error, place))}
    return figures | {"error": error, "correction": -error, "reported": shown}


def comparison(document, point, name):
    resolution, readings = D(document["item"][f"{name}_resolution"]), [D(x) for x in point["indicated"]]
    slopes = {"reference": 1, "resolution": 1, "cell_temperature": D(point["temperature_coefficient"])}
    defaults = {
        "resolution": {"half_width": resolution / 2},
        "cell_temperature": {"expanded": "0.01" if resolution < D("0.0001") else "0.05", "k": 3},
    }
    series = document["readings"].get(f"{name}_repeatability", {}).get("indicated")
    if series and len(readings) > 1 and document["version"] > 1:
        own = abs(readings[0] - readings[1]) / D("1.13") if len(readings) == 2 else deviation(readings)
        if own > D("3.25") * max(deviation([D(x) for x in series]), resolution / 2):
            series = None
    figures, shown, place = uncertainty(
        document, point, readings, len(readings), slopes, defaults, series=series
    )
    exact = {"value": mean(readings), "error": mean(readings) - D(point["reference"])}
    return figures | exact | {"reported": shown | {k: text(at_place(v, place)) for k, v in exact.items()}}


def _results(document, departures):
    readings = document["readings"]
    for name, work in (("volume", volume), ("temperature", temperature)):
        yield from ((name, work(document, point, departures)) for point in readings.get(name, []))
    for name in ("density", "refractive_index"):
        yield from ((name, comparison(document, point, name)) for point in readings.get(name, []))
        if series := readings.get(f"{name}_repeatability"):
            s = deviation([D(x) for x in series["indicated"]])
            shown = {"value": text(significant(s, 2, ROUND_HALF_EVEN))}
            yield f"{name}_repeatability", {"value": s, "reported": shown}
    for name in ("density", "refractive_index"):
        key = f"{name}_before_adjustment"
        yield from ((key, comparison(document, point, name)) for point in readings.get(key, []))


def expected(document, version=2):
    """The results, each as (quantity, figures), and the departures. The item must state its tolerance."""
    document = document | {"version": version}
    coldest, warmest, driest, dampest = ROOMS[document["procedure"]]
    room, departures = document["environment"], set()
    if not coldest <= D(room["temperature"]) <= warmest:
        departures.add("room_temperature")
    if not driest <= D(room["humidity"]) <= dampest:
        departures.add("humidity")
    with localcontext(prec=50):
        results = list(_results(document, departures))
        for quantity, figures in results:
            band, rule = figures.pop("guard_band", None), document.get("conformity", {}).get("rule")
            if rule and band is not None:
                is_fitted = (document["procedure"], quantity) == ("pyknometer", "temperature")
                limit = (1 if is_fitted else D(document["item"]["tolerance"])) - band * (rule == "guard_band")
                figures["verdict"] = "pass" if round(abs(figures["error"]) - limit, 30) <= 0 else "fail"
    return results, departures
