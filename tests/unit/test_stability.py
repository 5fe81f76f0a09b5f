"""No shortcut in the proof of stability may miss a mode, whatever was proved before."""

import casadi as ca
import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.sparse import csc_matrix

import flocsheet
from flocsheet.solver.compile import System
from flocsheet.solver.steady import (
    Linearised,
    SteadySolver,
    _dense_decay,
    _lyapunov,
    _secant,
    _sparse_decay,
    expect_more_proofs,
    is_stable,
)
from flocsheet.solver.steady._secant import Secant

SIZES = [12, 60, 120, 520]  # one for each kind of proof


def system_of(w, p, residual, states=None, lower=-np.inf):
    ones = np.ones(w.numel())
    return System(w, p, residual, states or len(ones), ones, ones, lower * ones, np.inf * ones, ca.SX(0, 1), {})


def linear(size, through_algebra=False):
    """A stiff system with the eigenvalues p[0] +- i p[1], p[2], and others that decay, hidden by a change of states."""
    w, p = ca.SX.sym("w", size + through_algebra), ca.SX.sym("p", 3)
    random = np.random.default_rng(size)
    mixings = []
    for first in (1, 2):  # two layers of turns that overlap, so that every state acts on every other
        turns = [np.linalg.qr(random.standard_normal((2, 2)))[0] * [1, 3] for _ in range(size // 2 - 1)]
        mixings.append(block_diag(np.identity(first), *turns, np.identity(2 - first)))
    mixing = mixings[0] @ mixings[1]
    into, back = (ca.DM(csc_matrix(each * (np.abs(each) > 1e-14))) for each in (mixing, np.linalg.inv(mixing)))
    modes = into @ w[:size]
    rates = -random.permutation(np.geomspace(0.05, 1e4, size)) * modes
    rates[4], rates[5] = p[0] * modes[4] + p[1] * modes[5], p[0] * modes[5] - p[1] * modes[4]
    rates[8] = w[size] - modes[8] if through_algebra else p[2] * modes[8]
    algebra = [w[size] - (p[2] + 1) * modes[8]] if through_algebra else []
    return system_of(w, p, ca.vertcat(back @ rates, *algebra), size)


@pytest.mark.parametrize("through_algebra", [False, True])
@pytest.mark.parametrize("size", SIZES)
def test_a_mode_that_was_far_from_the_axis_is_seen_to_cross_it(size, through_algebra):
    system, usual = linear(size, through_algebra), (-30.0, 300.0, -5.0)
    crossings = [(1e-3, 300, -5), (1e-4, 0.01, -5), (50, 1e4, -5), (-30, 300, 1e-5), (-30, 300, 1e6), (-30, 300, 20)]
    near = [(-1e-3, 300, -5), (-30, 300, -1e-5), (-28, 310, -6)]
    for p in [usual, usual, *(each for other in crossings + near for each in (other, usual))]:
        assert is_stable(system, np.zeros(system.size), np.array(p)) == (max(p[0], p[2]) < 0), p
        expect_more_proofs(system)


def test_a_creeping_approach_to_a_hopf_point_gives_the_same_verdicts_in_any_order():
    growths = np.concatenate([-np.geomspace(30, 1e-5, 30), np.geomspace(1e-5, 30, 10)])
    for order in (growths, growths[::-1], np.random.default_rng(1).permutation(growths)):
        system = linear(120)
        assert is_stable(system, np.zeros(120), np.array([-30, 40, -5]))
        expect_more_proofs(system)
        assert [is_stable(system, np.zeros(120), np.array([each, 40, -5])) for each in order] == list(order < 0)


@pytest.mark.parametrize(
    ("size", "module", "proof"),
    [(50, _dense_decay, "_power_shrinks"), (120, _lyapunov.Lyapunov, "falls"), (520, _sparse_decay, "_arnoldi")],
)
def test_the_quick_proofs_are_the_ones_that_these_systems_get(size, module, proof, monkeypatch):
    system, usual, verdicts = linear(size), getattr(module, proof), []
    monkeypatch.setattr(module, proof, lambda *arguments: verdicts.append(usual(*arguments)) or verdicts[-1])
    for growth in (-30, -30, -28):
        assert is_stable(system, np.zeros(size), np.array([growth, 300, -5]))
        expect_more_proofs(system)
    assert verdicts and all(verdicts)


def test_a_kept_function_proves_no_matrix_that_has_a_growing_mode():
    random, proved, growing = np.random.default_rng(2), 0, 0
    for _ in range(20):
        vectors = random.standard_normal((8, 8))
        matrix = (
            vectors @ block_diag([[-0.1, 5], [-5, -0.1]], -np.diag(np.geomspace(0.1, 100, 6))) @ np.linalg.inv(vectors)
        )
        function = _lyapunov.tolerant_function(matrix, 0 * matrix)
        for share in np.geomspace(1e-5, 1, 40):
            other = matrix * (1 + share * random.standard_normal((8, 8)))
            grows, proof = np.linalg.eigvals(other).real.max() >= 0, function.falls(other)
            assert not (grows and proof)
            proved, growing = proved + proof, growing + grows
    assert proved > 100 and growing > 100
    assert not function.falls(np.full((8, 8), np.nan))


def test_the_floor_under_a_polynomial_outside_the_unit_circle():
    ringing = 0.9999 * np.exp(0.7j)
    roots = np.array([ringing, ringing.conjugate(), 0.5, -0.99])
    least = np.abs(np.polyval(np.poly(roots), np.exp(1j * np.linspace(0, np.pi, 200_001)))).min()
    assert 0.5 * least < _sparse_decay._least_outside(roots) <= least
    assert _sparse_decay._least_outside(np.array([0.5, 1.001])) == 0


def chemostat():
    """Monod growth, with a top rate of 1, K of 2 and a feed of 8, washes out at a dilution of 0.8."""
    (substrate, biomass), dilution = ca.vertsplit(w := ca.SX.sym("w", 2)), ca.SX.sym("p")
    growth = substrate / (2 + substrate) * biomass
    return system_of(w, dilution, ca.vertcat(dilution * (8 - substrate) - growth, growth - dilution * biomass), lower=0)


@pytest.mark.parametrize("dilution", [0.3, 0.52, 0.55, 0.79, 0.7999, 0.8001, 0.9])
@pytest.mark.parametrize("start", [(2.0, 6.0), (7.9, 0.1), (8.0, 0.0)])
def test_a_warm_solve_across_washout_is_right_or_gives_up(start, dilution):
    substrate = min(2 * dilution / (1 - dilution), 8)
    root = SteadySolver(chemostat()).warm(np.array(start), np.array([dilution]))
    assert root is None or root == pytest.approx([substrate, 8 - substrate], rel=1e-8, abs=1e-12)
    if (start, dilution) in (((2, 6), 0.52), ((2, 6), 0.55), ((8, 0), 0.8001), ((8, 0), 0.9)):  # on its own branch
        assert root is not None


def test_secant_steps_reach_a_near_root_and_keep_to_the_bounds():
    assert Secant(chemostat())(np.array([2.0, 6.0]), np.array([0.52])) == pytest.approx([13 / 6, 35 / 6], rel=1e-10)
    w, p = ca.SX.sym("w"), ca.SX.sym("p")
    assert Secant(system_of(w, p, p - w, lower=0))(np.ones(1), np.array([-1.0])) is None


def test_a_sweep_across_washout_gives_the_same_answers_both_ways():
    plant, rates = flocsheet.load("bsm2"), [0.5, 0.46, 0.4, 0.3, 0.24, 0.2, 0.15]
    down = [plant.solve({"asm1.mu_A": rate}).value("tank5.X_BA") for rate in rates]
    up = [plant.solve({"asm1.mu_A": rate}).value("tank5.X_BA") for rate in rates[::-1]]
    assert down[0] > 100 and down[-1] == 0
    assert up[::-1] == pytest.approx(down, rel=1e-7)


def test_kept_factors_serve_near_points_and_no_others(monkeypatch):
    made = []
    monkeypatch.setattr(_secant, "Linearised", lambda *point: made.append(point) or Linearised(*point))
    secant, root = Secant(chemostat()), np.array([2.0, 6.0])
    for dilution in (0.51, 0.52, 0.5, 0.48):
        root, substrate = secant(root, np.array([dilution])), 2 * dilution / (1 - dilution)
        assert root == pytest.approx([substrate, 8 - substrate], rel=1e-10)
    assert len(made) == 1
    # With the first slope, the second start would pass for a root.
    w, p = ca.SX.sym("w"), ca.SX.sym("p", 2)
    secant = Secant(system_of(w, p, p[0] * (p[1] - w)))
    assert secant(secant(np.ones(1), np.ones(2)), np.array([1e-12, 1.2])) == pytest.approx(1.2)


def test_a_new_link_between_kept_groups_is_seen():
    """Two states that each decay grow together once each drives the other hard enough."""
    decays = _dense_decay.DenseDecay(np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1]), 2, 2)
    for there, back in [(0, 0), (3, 0), (3, 3), (0, 3), (3, 3), (3, 0.1), (0, 0), (3, 3)]:
        assert decays(np.array([-1.0, there, back, -1.0])) == (there * back < 1)


def test_groups_are_kept_for_the_same_links():
    links = np.random.default_rng(3).random((60, 60)) < 0.02
    groups = _dense_decay._Groups(links.ravel(), np.arange(3600).reshape(60, 60))
    assert groups.count > 10 and len(groups.barred) and not links.take(groups.barred).any()


def test_a_sum_of_squares_must_see_every_state_fall_clearly():
    """The first is blind to the state that grows."""
    assert not _lyapunov.Lyapunov(np.array([[1.0, 0.0]])).falls(np.diag([-1.0, 1.0]))
    assert _lyapunov.Lyapunov(np.identity(2)).falls(np.diag([-1.0, -1e-5]))
    assert not _lyapunov.Lyapunov(np.identity(2)).falls(np.diag([-1.0, -1e-7]))


def test_a_first_step_that_falls_short_is_made_up(monkeypatch):
    """The kept slope is 1 and the true one 0.36, so the second step is the longer."""
    w, p = ca.SX.sym("w"), ca.SX.sym("p", 2)
    secant = Secant(system_of(w, p, p[0] ** 2 * (p[1] - w)))
    root = secant(np.ones(1), np.ones(2))
    monkeypatch.delattr(_secant, "Linearised")
    assert secant(root, np.array([0.6, 1.2])) == pytest.approx(1.2)


def test_kept_weights_show_no_damping_that_is_not_there():
    damped = _dense_decay._Damped()
    for there, back in [(3, 0.1), (3, 0.2), (3, 0.5), (0.1, 3), (1.1, 1), (3, 0.1)]:
        assert damped(np.array([[-1.0, there], [back, -1.0]])) == (there * back < 1)


def test_one_function_serves_nearby_solves_and_none_is_sought_for_a_cold_one(monkeypatch):
    found, afresh, find, prove = [], [], _lyapunov.tolerant_function, _dense_decay._power_shrinks
    monkeypatch.setattr(_lyapunov, "tolerant_function", lambda *blocks: found.append(1) or find(*blocks))
    monkeypatch.setattr(_dense_decay, "_power_shrinks", lambda block: afresh.append(1) or prove(block))
    plant = flocsheet.load("bsm1")
    plant.solve()
    assert afresh and not found
    afresh.clear()
    for kla in (250, 220, 270, 235):
        plant.solve({"tank4.kla": kla})
    assert len(found) == 1 and not afresh
