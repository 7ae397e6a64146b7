"""Seeded measurement documents of every procedure, with coarse readings so that ties are common."""

import random


class Dice(random.Random):
    def figure(self, low, high, places):
        return f"{self.uniform(low, high):.{places}f}"

    def word(self, words):
        return self.choice(words.split())

    def some(self, chance=0.3, **keys):
        return {key: value for key, value in keys.items() if self.random() < chance}

    def readings(self, count, centre, spread, places):
        spread *= self.choice([0, 1, 1, 3])
        return [self.figure(centre - spread, centre + spread, places) for _ in range(count)]

    def stated(self, size):
        value = f"{size * self.uniform(0.1, 2):.1e}"
        shape = self.some(distribution=self.word("rectangular triangular arcsine"))
        form = self.choice(
            [
                {"standard": value},
                {"expanded": value, "k": self.word("2 3 2.58")},
                {"half_width": value, **shape},
                {"series": ["0", value, *(f"{size * self.random():.2e}" for _ in range(self.randint(1, 8)))]},
            ]
        )
        dof, reliability = self.word("1 4.5 9 50"), self.word("0.1 0.2 0.25")
        return form | self.choice([{}, {}, {"dof": dof}, {"reliability": reliability}])

    def terms(self, sizes, chance):
        lists = {key: [self.stated(size) for _ in range(self.randint(1, 2))] for key, size in sizes.items()}
        return self.some(chance, **lists)

    def extras(self, count, size, sources):
        """What any point may have: terms of its own, a study, and a CMC."""
        terms = self.terms(sources | {"other": size}, 0.15)
        if count == 1 or self.random() < 0.3:
            terms["repeatability"] = [self.stated(size)]
        cmc = {"constant": f"{size * self.uniform(1, 8):.2e}", **self.some(relative="0.00001")}
        return {"uncertainties": terms, **self.some(cmc=cmc)}

    def count(self):
        return self.choice([1, 2, 2, 2, 3, 4, 6])


VOLUME_SOURCES = {"balance": 0.002, "water_thermometer": 0.1}
OPTIONAL_VOLUME_SOURCES = {
    "water_gradient": 0.1,
    "weight_density": 0.05,
    "air_density": 2e-5,
    "water_density": 2e-5,
    "expansion": 1e-5,
    "meniscus": 0.003,
}
BATH_SOURCES = {"standard_thermometer": 0.03, "bath": 0.02}


def _volume_point(dice, nominal, room):
    count, fills = dice.count(), []
    waters = dice.readings(count, room + dice.randint(-2, 2), 0.2, 1)
    for mass, water in zip(dice.readings(count, nominal * 0.997, nominal / 3000, 4), waters, strict=True):
        by_difference = {"empty": "31.2071", "full": f"{float(mass) + 31.2071:.4f}"}
        fills.append({"water_temperature": water} | dice.choice([{"mass": mass}, by_difference]))
    sources = VOLUME_SOURCES | OPTIONAL_VOLUME_SOURCES
    return {"nominal": str(nominal), "fills": fills, **dice.extras(count, nominal / 3000, sources)}


def _bath_point(dice):
    count, nominal = dice.count(), dice.choice([-60, -20, 0, 0, 20, 40, 100, 250])
    return {
        "nominal": str(nominal),
        "standard": dice.readings(count, nominal + dice.uniform(-0.2, 0.2), 0.02, 2),
        "standard_correction": dice.figure(-0.05, 0.05, dice.choice([2, 3])),
        "indicated": dice.readings(count, nominal + dice.uniform(-0.3, 0.3), 0.1, dice.choice([1, 2])),
        **dice.extras(count, 0.03, BATH_SOURCES | {"reading": 0.03}),
    }


def _vessel(dice, room, **item):
    nominal = dice.choice([1, 5, 10, 25, 100, 250, 2000])
    item |= {"nominal": str(nominal), "tolerance": f"{nominal * dice.uniform(0.0005, 0.004):.1e}"}
    item |= dice.some(
        expansion_coefficient=dice.word("0 9.9e-6 0.00024"), neck_diameter=dice.figure(2, 30, 1)
    )
    return {
        "item": item,
        "readings": {"volume": [_volume_point(dice, nominal, room) for _ in range(dice.randint(1, 2))]},
        "uncertainties": dice.terms(VOLUME_SOURCES, 1) | dice.terms(OPTIONAL_VOLUME_SOURCES, 0.2),
    }


def _pyknometer(dice, room):
    parts = _vessel(dice, room, division=dice.word("0.1 0.2 0.5 1 1.0 2"), **dice.some(use="in"))
    parts["readings"]["temperature"] = [_bath_point(dice) for _ in range(2)]
    parts["uncertainties"] |= dice.terms(BATH_SOURCES, 1)
    return parts


def _ware(dice, room, materials):
    kinds = "volumetric_flask graduated_pipette single_mark_pipette dropper burette cylinder measuring_cup"
    marks = dice.some(**{"class": dice.word("A B"), "use": dice.word("in ex"), "division": "0.1"})
    parts = _vessel(dice, room, kind=dice.word(f"{kinds} beaker"), material=dice.word(materials), **marks)
    parts["uncertainties"] |= dice.some(repeatability=[dice.stated(0.003)], other=[dice.stated(0.002)])
    return parts


def _glassware(dice, room):
    parts = _ware(dice, room, "soda_lime borosilicate")
    if "neck_diameter" not in parts["item"]:
        parts["uncertainties"]["meniscus"] = [dice.stated(0.004)]
    return parts


def _thermometer(dice, room):
    points = [_bath_point(dice) for _ in range(3)]
    for point in points:
        stem = {"length": dice.figure(0, 90, 0), "reference_temperature": point["nominal"]}
        stem |= {"stem_temperature": dice.figure(15, 45, 1), **dice.some(coefficient="0.00104")}
        point |= dice.some(emergent_stem=stem)
    item = {"division": dice.word("0.05 0.1 0.2 0.5 1.0 2 5"), "tolerance": dice.word("0.2 0.3 1.0")}
    terms = dice.terms(BATH_SOURCES, 1) | dice.terms(
        {"reading": 0.05, "emergent_stem": 1, "other": 0.02}, 0.2
    )
    return {
        "item": item | dice.some(0.6, liquid=dice.word("mercury organic")),
        "readings": {"temperature": points},
        "uncertainties": terms | dice.some(repeatability=[dice.stated(0.05)]),
    }


def _density_refractometer(dice, room):
    item, readings = {"tolerance": dice.word("0.00006 0.0002")}, {}
    sources = {"reference": 2e-5, "resolution": 2e-5, "cell_temperature": 0.02}

    def series(count, places):
        reference = dice.figure(1.3, 1.7, 5)
        centre = float(reference) + dice.uniform(-1e-4, 1e-4)
        return {"reference": reference, "indicated": dice.readings(count, centre, 10**-places, places)}

    def point(places):
        count, coefficient = dice.choice([1, 2, 3, 3, 3, 4]), dice.figure(-0.0011, 0.0001, 5)
        extras = dice.extras(count, 2e-5, sources)
        return series(count, places) | {"temperature_coefficient": coefficient} | extras

    for name in ("refractive_index", "density"):
        places = dice.choice([3, 4, 4, 5, 5, 6])
        item[f"{name}_resolution"] = f"{10**-places:.{places}f}"
        readings |= dice.some(**{f"{name}_before_adjustment": [point(places)]})
        readings |= dice.some(0.7, **{f"{name}_repeatability": series(7, places)})
        readings[name] = [point(places) for _ in range(2)]
    terms = dice.terms(sources, 0.2) | {"reference": [dice.stated(2e-5)]}
    return {"item": item, "readings": readings, "uncertainties": terms}


PROCEDURES = {
    "pyknometer": _pyknometer,
    "plasticware": lambda dice, room: _ware(dice, room, "PP PMP PFA"),
    "glassware": _glassware,
    "thermometer": _thermometer,
    "density_refractometer": _density_refractometer,
}


def random_document(procedure, seed):
    dice = Dice(f"{procedure} {seed}")
    room = dice.choice([9.9, 10, 14.9, 15, 18.3, 20, 20, 21.5, 25, 25.1, 35, 35.1])
    humidity, pressure = dice.word("29 30 50 50 80 81 85 86"), dice.figure(780, 1040, 1)
    reporting = dice.some(
        coverage=dice.word("k=2 k=3 p=0.95 p=0.99 p=0.9545"),
        digits=dice.choice([1, 2]),
        rounding=dice.word("up half_even half_even"),
    )
    return {
        "procedure": procedure,
        "environment": {"temperature": str(room), "humidity": humidity, "pressure": pressure},
        "reporting": reporting,
        **dice.some(0.5, conformity={"rule": dice.word("simple guard_band")}),
        **dice.some(0.5, air_density=dice.word("conventional cipm2007")),
        **PROCEDURES[procedure](dice, room),
    }
