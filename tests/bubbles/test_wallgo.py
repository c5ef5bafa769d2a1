"""The potential inside the real WallGo."""

import logging
import pickle

import numpy as np
import pytest
import WallGo
from transitions.cases import SINGLET, doublet, matching

import cdematch as cm


def test_values_and_derivatives():
    V = matching("su2-higgs").potential("H[1]", doublet(0.02, 0.6), units="4d", loops=2)
    ours = pickle.loads(pickle.dumps(V.for_wallgo(60)))
    ours.configureDerivatives(WallGo.VeffDerivativeSettings(5.0, 100.0))
    phi, T = np.array([50.0, 200.0]), np.array([100.0, 110.0])
    fields = WallGo.Fields(phi[:, None])
    assert isinstance(ours, WallGo.EffectivePotential)
    assert ours.evaluate(fields, T) == pytest.approx(V(phi, T), rel=1e-14)
    assert ours.derivField(fields, T)[:, 0] == pytest.approx(V.gradient(phi, T), rel=1e-6)
    fields = fields.getFieldPoint(1)
    assert ours.derivT(fields, 59.9) == pytest.approx(ours.derivT(fields, 60.1), rel=0.02)
    assert ours.derivT(fields, 6.0) == pytest.approx(ours.derivT(fields, 30.0) / 125, rel=1e-4)


def test_3d_units_are_refused():
    with pytest.raises(cm.CdematchError, match='units="4d"'):
        matching("su2-higgs").potential("H[1]", doublet(0.02), loops=1).for_wallgo(60)


@pytest.mark.slow
@pytest.mark.parametrize("loops, a2, b2", [(1, 0.65, -10000), (2, 0.8, -11500)])
def test_a_wall_of_the_singlet_model(monkeypatch, loops, a2, b2):
    """In equilibrium, the solved wall has the speed that the conservation of entropy gives."""
    monkeypatch.setattr(logging, "basicConfig", lambda **_: None)
    values = SINGLET | {"a2": a2, "b2": b2}
    (found,) = matching("xsm").transitions(["H[1]", "S"], values, T=(110, 150), loops=loops, nucleation=True)
    T, potential = found.nucleation.Tn, found.potential.for_wallgo(T_min=70)

    class Model(WallGo.GenericModel):
        fieldCount = 2

        def getEffectivePotential(self):
            return potential

    manager = WallGo.WallGoManager()
    manager.config.configGrid.spatialGridSize = 20
    manager.registerModel(Model())
    phases = WallGo.PhaseInfo(
        temperature=T,
        phaseLocation1=WallGo.Fields(found.hot.fields(T)),
        phaseLocation2=WallGo.Fields(found.cold.fields(T)),
    )
    manager.setupThermodynamicsHydrodynamics(phases, WallGo.VeffDerivativeSettings(10.0, 50.0))
    assert manager.thermodynamics.findCriticalTemperature(dT=0.1) == pytest.approx(found.Tc, abs=0.02)
    assert manager.thermodynamics.alpha(T) == pytest.approx(found.nucleation.alpha, rel=0.05)
    wall = manager.solveWall(WallGo.WallSolverSettings(bIncludeOffEquilibrium=False))
    assert wall.success
    assert wall.wallVelocity == pytest.approx(manager.wallSpeedLTE(), abs=0.002)
    assert 0.1 < wall.wallVelocity < 0.7
