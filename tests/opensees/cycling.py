"""Taking a material through the same strains in OpenSees and here."""

import numpy as np
import pytest

from idacluster.hysteresis.compiled import Specimens
from idacluster.opensees.arguments import Arguments
from idacluster.opensees.materials import READERS


def opensees():
    """OpenSeesPy with an empty model. The test is skipped without it."""
    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError):
        pytest.skip("needs OpenSeesPy")
    ops.wipe()
    return ops


def read(name, *arguments):
    return READERS[name](Arguments(arguments))


def random_paths(seed, *, count=24, turns=30, steps=(1, 3, 12), reach=8.0):
    """Strains by step and path, in yield strains. Half of the paths swing about zero, more and more, up to about
    `reach`. The others wander, with small inner loops. From turn to turn a path takes one of `steps` steps."""
    random = np.random.default_rng(seed)
    length, paths = turns * max(steps), []
    for path in range(count):
        each = steps[path // 2 % len(steps)]
        many = length // each + 1
        if path % 2:
            swings = random.exponential(1, many) * random.choice([0.02, 0.1, 0.3], many) * reach
            points = np.cumsum(swings * (-1.0) ** np.arange(many)) * random.choice([-1, 1])
            points *= min(1, 1.5 * reach / abs(points).max())
        else:
            points = random.normal(size=many) * np.linspace(0.05, 0.6, many) * reach
        paths.append(np.interp(np.arange(1, length + 1) / each, np.arange(many + 1), [0, *points]))
    return np.transpose(paths)


def in_opensees(materials, strains, parts=1):
    """Stresses and tangents by step and path. `materials` are (name, *arguments), tagged from 1; the last is tried.

    OpenSees takes each step in so many `parts`.
    """
    ops = opensees()
    response = np.empty((2, *strains.shape))
    for path, history in enumerate(strains.T):
        ops.wipe()
        for tag, (name, *arguments) in enumerate(materials, 1):
            ops.uniaxialMaterial(name, tag, *arguments)
        ops.testUniaxialMaterial(len(materials))
        for i, between in enumerate(
            np.linspace(np.append(0, history[:-1]), history, parts + 1)[1:].T.tolist()
        ):
            for strain in between:
                ops.setStrain(strain)
            response[:, i, path] = ops.getStress(), ops.getTangent()
    return response


def here(spring, strains, dt=np.inf):
    """The same for one spring of ours. Before each step it tries another, which must leave no trace."""
    specimens = Specimens([spring] * strains.shape[1], dt)
    response = np.empty((2, *strains.shape))
    for i, strain in enumerate(strains):
        specimens.trial(-2 * strain)
        response[:, i] = specimens.trial(strain)
        specimens.commit()
    return response


def assert_follows_opensees(material, strains, tolerance=1e-9):
    """The stress agrees at every step, to a share of the strength."""
    spring = read(*material)
    expected, found = in_opensees([material], strains)[0], here(spring, strains)[0]
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * spring.strength[0])
