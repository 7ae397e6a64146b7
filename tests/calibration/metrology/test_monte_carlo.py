"""Against closed forms, and the examples of JCGM 101's clause 9."""

import math
from dataclasses import replace
from decimal import Decimal

import pytest

from calibration.metrology.budget import Budget, Model, Term
from calibration.metrology.coverage import Coverage
from calibration.metrology.monte_carlo import NotFinite, can_judge, simulate
from lims.core.text import Text

P95 = Coverage(p=Decimal("0.95"))
FEWER = 200_000


def term(distribution="normal", u=1.0, **more):
    return Term("other", Text("Other", "其他"), "stated", "", distribution, "", u, **more)


def check(*terms, model=None, coverage=P95, estimate=0.0, seed=1, **options):
    return simulate(model or Model(), Budget(terms), coverage, estimate, seed, **options)


@pytest.mark.parametrize(
    ("distribution", "end"),
    [
        ("normal", 1.959964),
        ("rectangular", 0.95 * math.sqrt(3)),
        ("triangular", math.sqrt(6) * (1 - math.sqrt(0.05))),
        ("arcsine", math.sqrt(2) * math.sin(0.95 * math.pi / 2)),
    ],
)
def test_one_term_gives_the_quantiles_of_its_distribution(distribution, end):
    outcome = check(term(distribution, 0.5), estimate=10)
    assert outcome.trials == 10**6
    assert (outcome.mean, outcome.u) == pytest.approx((10, 0.5), abs=0.002)
    assert outcome.interval == pytest.approx([10 - end / 2, 10 + end / 2], abs=0.005)


def test_a_normal_term_with_finite_dof_is_a_t_scaled_by_u():
    outcome = check(term(dof=5))
    assert outcome.u == pytest.approx(math.sqrt(5 / 3), abs=0.01)
    assert outcome.interval == pytest.approx([-2.571, 2.571], abs=0.02)
    assert (outcome.agrees(), outcome.as_normal) == (True, [])
    # Student's density at 0, for ν = 5.
    assert max(outcome.curve) == pytest.approx(8 / (3 * math.pi * math.sqrt(5)))


@pytest.mark.parametrize("dof", [0.9, 1, 2])
def test_a_term_whose_t_has_no_variance_is_drawn_as_normal_and_named(dof):
    outcome = check(term("rectangular", 0, dof=dof), term(dof=dof), trials=FEWER)
    assert (outcome.u, outcome.interval[1]) == pytest.approx((1, 1.96), abs=0.02)
    assert outcome.as_normal == [1]


@pytest.mark.parametrize(
    ("terms", "u", "end", "gum_end", "tolerance", "agrees"),
    [
        pytest.param([term()] * 4, 2.00, 3.92, 3.92, "0.05", True, id="9.2.2"),
        pytest.param(
            [*[term("rectangular")] * 3, term("rectangular", 10)], 10.15, 17.0, 19.9, "0.5", False, id="9.2.4"
        ),
    ],
)
def test_the_additive_model_of_jcgm_101(terms, u, end, gum_end, tolerance, agrees):
    outcome = check(*terms)
    assert (outcome.u, outcome.interval[1], outcome.gum[1]) == pytest.approx((u, end, gum_end), rel=0.004)
    assert (outcome.tolerance(), outcome.agrees()) == (Decimal(tolerance), agrees)
    assert outcome.width_ratio == pytest.approx(gum_end / end, rel=0.005)


def test_the_mass_calibration_of_jcgm_101_shows_what_first_order_terms_miss():
    def mass(reference, difference, air, weight, standard):
        return (reference + difference) * (1 + (air - 1.2) * (1 / weight - 1 / standard)) - 100_000

    model = Model(mass, {"reference": 1e5, "difference": 1.234, "air": 1.2, "weight": 8e3, "standard": 8e3})
    limits = {"air": 0.1, "weight": 1000, "standard": 50}
    outcome = check(
        term(u=0.050, acts_on="reference"),
        term(u=0.020, acts_on="difference"),
        *(term("rectangular", a / math.sqrt(3), acts_on=name, sensitivity=0) for name, a in limits.items()),
        model=model,
        estimate=1.234,
    )
    assert (outcome.u_c, outcome.mean, outcome.u) == pytest.approx((0.0539, 1.2341, 0.0754), abs=0.0003)
    assert outcome.interval == pytest.approx([1.0834, 1.3825], abs=0.003)
    assert (outcome.tolerance(1), outcome.agrees(1)) == (Decimal("0.005"), False)


def test_terms_on_one_input_add_and_a_partial_model_moves_the_result_only_by_its_change():
    model = Model(lambda x: -3 * x, {"x": 50.0})
    terms = [term(u=u, acts_on="x", sensitivity=-3) for u in (3, 4)]
    outcome = check(*terms, term(u=4, sensitivity=2), model=model, estimate=7, trials=FEWER)
    assert (outcome.mean, outcome.u) == pytest.approx((7, 17), abs=0.15)


@pytest.mark.parametrize(
    ("k", "probability", "compared"), [(2, 0.9545, 2), (1, 0.6827, 1), (10, 0.9999, 3.891)]
)
def test_a_fixed_k_is_compared_at_its_normal_probability(k, probability, compared):
    outcome = check(term(), coverage=Coverage(k=Decimal(k)))
    assert outcome.probability == pytest.approx(probability, abs=5e-5)
    assert outcome.gum[1] == pytest.approx(compared, abs=5e-4)
    assert outcome.interval[1] == pytest.approx(compared, rel=0.03)


def test_the_seed_alone_decides_the_figures():
    first, again, other = (check(term(), seed=seed, trials=2000) for seed in (5, 5, 6))
    assert first == again
    assert first.interval != other.interval


def test_the_histogram_is_a_density_and_the_noise_is_a_quantiles_standard_error():
    outcome = check(term("rectangular"))
    width = (outcome.span[1] - outcome.span[0]) / len(outcome.density)
    assert sum(outcome.density) * width == pytest.approx(1)
    assert max(outcome.density) == pytest.approx(1 / math.sqrt(12), rel=0.03)
    assert max(outcome.curve) == pytest.approx(1 / math.sqrt(2 * math.pi))
    assert outcome.noise == pytest.approx(math.sqrt(0.025 * 0.975 / 10**6) * math.sqrt(12), rel=0.5)


@pytest.mark.parametrize(("u_c", "two", "one"), [(0.00035, "0.000005", "0.00005"), (0.0996, "0.005", "0.05")])
def test_the_tolerance_is_half_the_last_place_of_u(u_c, two, one):
    outcome = check(term(u=u_c), trials=2000)
    assert (outcome.tolerance(), outcome.tolerance(1)) == (Decimal(two), Decimal(one))


def test_both_ends_must_agree_and_a_verdict_within_the_noise_is_a_close_call():
    outcome = replace(check(term(), trials=2000), gum=[-2, 2], noise=0.003)
    cases = [replace(outcome, interval=[-2, high]) for high in (2.01, 2.048, 2.052, 2.1)]
    assert [(case.agrees(), case.is_close_call) for case in cases] == [
        (True, False),
        (True, True),
        (False, True),
        (False, False),
    ]


def test_a_model_that_has_no_value_for_some_draws_is_refused():
    with pytest.raises(NotFinite):
        check(term(acts_on="x"), model=Model(lambda x: x**0.5, {"x": 1.0}), trials=2000)


@pytest.mark.parametrize(
    ("terms", "is_judged"),
    [
        ([(1, 0.9)], False),
        # 0.9 / 0.39² is 5.9, and 0.9 / 0.38² is 6.2.
        ([(0.39, 0.9), (0.61, math.inf)], False),
        ([(0.38, 0.9), (0.62, math.inf)], True),
        ([(0.5, 1.5), (0.5, 50)], True),
        ([(0.5, 2), (0.5, 2)], False),
        ([(0.99, 3), (0.01, 0.9)], True),
    ],
)
def test_a_check_cannot_judge_a_budget_that_terms_of_2_degrees_of_freedom_or_fewer_carry(terms, is_judged):
    assert can_judge(terms) is is_judged
