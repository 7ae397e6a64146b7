import pytest

from tests.support.documents.pyknometer import (
    ABSENT,
    BATH_POINT,
    FILL,
    VOLUME,
    bath_point,
    fills,
    findings_of,
)


def codes(changes):
    return {finding["code"] for finding in findings_of(changes)}


def room(temperature):
    """The room and the water together, so that only the room's own limit is in question."""
    water = fills("100.0288", "100.0365", water=temperature)
    return {"environment.temperature": temperature, f"{VOLUME}.fills": water}


def bath(standard, indicated, correction="0"):
    return {BATH_POINT: bath_point("20", standard, indicated, correction)}


def test_the_worked_example_has_no_findings():
    assert findings_of() == []


@pytest.mark.parametrize(
    ("code", "on_the_limit", "beyond_it"),
    [
        ("room_temperature", room("15"), room("14.9")),
        ("room_temperature", room("25.0"), room("25.1")),
        ("humidity", {"environment.humidity": "30"}, {"environment.humidity": "29.9"}),
        ("humidity", {"environment.humidity": "80"}, {"environment.humidity": "80.1"}),
        ("room_drift", {"environment.temperature_drift": "1"}, {"environment.temperature_drift": "1.1"}),
        ("water_room_difference", {"environment.temperature": "22.5"}, {"environment.temperature": "22.6"}),
        ("water_room_difference", {"environment.temperature": "18.5"}, {"environment.temperature": "18.4"}),
        # 3.0 mL / 4 is 0.7478 g of water.
        ("repeat_difference", {f"{FILL}.mass": "100.7842"}, {f"{FILL}.mass": "100.7844"}),
        ("bath_offset", bath("20.1 20.1", "20 20", "0.1"), bath("20.1 20.1", "20 20", "0.11")),
        ("bath_offset", bath("19.7 19.9", "20 20"), bath("19.7 19.89", "20 20")),
    ],
)
def test_a_value_on_a_limit_is_inside_and_one_beyond_it_is_a_departure(code, on_the_limit, beyond_it):
    assert code not in codes(on_the_limit)
    assert {found["departure"] for found in findings_of(beyond_it) if found["code"] == code} == {True}


def test_a_finding_names_its_field_its_value_and_the_limit_in_both_languages():
    [finding] = findings_of({"environment.humidity": "85"})
    assert finding["field"] == "environment.humidity"
    assert "相对湿度" in finding["message_zh"]
    for message in (finding["message"], finding["message_zh"]):
        assert "85 %" in message
        assert "(30～80) %" in message


def test_the_water_is_compared_with_the_room_fill_by_fill_after_its_correction():
    [finding] = findings_of({f"{VOLUME}.fills.1.water_temperature_correction": "-1.1"})
    assert finding["code"] == "water_room_difference"
    assert finding["field"] == f"{VOLUME}.fills.1.water_temperature"


@pytest.mark.parametrize(("nominal", "tolerance"), [(5, 0.5), (10, 1.0), (25, 2.0), (50, 3.0), (100, 3.0)])
def test_each_size_has_the_tolerance_of_table_1(nominal, tolerance):
    def vessel(holding):
        mass = f"{holding / 1.00295:.4f}"
        return {"item.nominal": nominal, VOLUME: {"nominal": nominal, "fills": fills(mass, mass)}}

    assert "beyond_tolerance" not in codes(vessel(nominal + tolerance - 0.001))
    assert "beyond_tolerance" in codes(vessel(nominal + tolerance + 0.001))
    assert "beyond_tolerance" in codes(vessel(nominal - tolerance - 0.001))


def test_a_stated_tolerance_replaces_that_of_the_table():
    beyond = {"repeat_difference", "beyond_tolerance", "likely_slip", "tolerance_differs"}
    assert codes({"item.tolerance": "±0.02"}) == beyond


def test_a_thermometer_more_than_a_degree_out_earns_advice_and_no_departure():
    assert findings_of(bath("20 20", "21 21")) == []
    [finding] = findings_of(bath("20 20", "21.01 21.01"))
    assert (finding["code"], finding["departure"]) == ("beyond_tolerance", False)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({f"{FILL}.mass": "10.00288"}, f"{FILL}.mass"),
        ({FILL: {"empty": "0", "full": "141.2288", "water_temperature": "20.5"}}, f"{FILL}.full"),
        (bath("20.02 20.04", "20.15 0.20"), f"{BATH_POINT}.indicated.1"),
        (bath("20.02 20.04", "20.15 20.75"), f"{BATH_POINT}.indicated.1"),
    ],
    ids=["decimal point", "no tare", "offset for a reading", "pairs disagree"],
)
def test_a_likely_slip_of_the_hand_is_pointed_out_at_its_cell(changes, field):
    slips = [found for found in findings_of(changes) if found["code"] == "likely_slip"]
    assert [(slip["field"], slip["departure"]) for slip in slips] == [(field, False)]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"readings.volume": ABSENT}, "item_omitted"),
        ({"readings.temperature": []}, "item_omitted"),
        (bath("20.02", "20.15"), "reading_count"),
        (
            {FILL: ABSENT, f"{VOLUME}.uncertainties.repeatability": [{"standard": "0.007", "dof": "9"}]},
            "fill_count",
        ),
    ],
)
def test_measuring_less_than_the_specification_asks_is_a_departure(changes, code):
    assert [(found["code"], found["departure"]) for found in findings_of(changes)] == [(code, True)]


def test_a_point_listed_twice_is_pointed_out_however_it_is_written():
    points = [bath_point(nominal, "20 20", "20 20") for nominal in ("20", "20.0")]
    assert codes({"readings.temperature": points}) == {"repeated_point"}


def test_fewer_than_six_degrees_of_freedom_earn_advice():
    def resting_on(dof):
        nothing = [{"standard": "0"}]
        sources = {"standard_thermometer": nothing, "bath": nothing, "reading": nothing}
        return {f"{BATH_POINT}.uncertainties": sources | {"repeatability": [{"standard": "0.1", "dof": dof}]}}

    assert findings_of(resting_on("6")) == []
    [finding] = findings_of(resting_on("5.9"))
    assert (finding["code"], finding["field"], finding["departure"]) == ("low_dof", BATH_POINT, False)


def test_readings_that_scatter_far_more_than_the_study_are_pointed_out():
    # The study's s is 0.0127 °C. These pairs have s = 0.035 and 0.071 °C.
    assert "scatter_above_study" not in codes(bath("20 20", "20.10 20.15"))
    assert "scatter_above_study" in codes(bath("20 20", "20.10 20.20"))


@pytest.mark.parametrize(
    ("rule", "tolerance", "is_risky"),
    [("simple", "0.63", True), ("simple", "0.64", False), ("guard_band", "0.63", False)],
)
def test_simple_acceptance_is_risky_where_u_is_above_a_third_of_the_tolerance(rule, tolerance, is_risky):
    # U is 0.2106 mL.
    assert ("risky_verdict" in codes({"conformity": {"rule": rule}, "item.tolerance": tolerance})) == is_risky
