"""A four-story, three-bay concrete frame of force-based members, each with five sections of fibers. kN, m, s."""

import itertools
import math

import openseespy.opensees as ops

LEVELS, BAY, COVER = [0.0, 4.0, 7.4, 10.8, 14.2], 6.0, 0.05
ACROSS = globals().get("parameters", {}).get("across", 1)

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
ops.geomTransf("Linear", 2)
ops.uniaxialMaterial("Concrete02", 1, -30e3, -0.002, -6e3, -0.01, 0.1, 2.4e3, 1.2e6)
ops.uniaxialMaterial("Concrete02", 2, -39e3, -0.003, -25e3, -0.03, 0.1, 2.4e3, 1.2e6)
ops.uniaxialMaterial("Steel02", 3, 450e3, 2e8, 0.015, 18.0, 0.925, 0.15)
# The translator takes fibers of one material at one height as one. With ACROSS = 1 there are none such.
for tag, width, depth, bars in [(1, 0.55, 0.55, (4, 2, 4)), (2, 0.4, 0.6, (3, 0, 4))]:
    y, z = depth / 2 - COVER, width / 2 - COVER
    ops.section("Fiber", tag)
    ops.patch("rect", 2, 10, ACROSS, -y, -z, y, z)
    ops.patch("rect", 1, 4, 1, -y, -COVER, y, COVER)
    ops.patch("rect", 1, 1, 1, y, -width / 2, depth / 2, width / 2)
    ops.patch("rect", 1, 1, 1, -depth / 2, -width / 2, -y, width / 2)
    for count, height in zip(bars, (-y, 0.0, y), strict=True):
        if count:
            ops.fiber(height, 0.0, count * 4.9e-4, 3)
    ops.beamIntegration("Lobatto", tag, tag, 5)

ops.timeSeries("Linear", 100)
ops.pattern("Plain", 100, 100)
tags = itertools.count(1)
for (level, height), line in itertools.product(enumerate(LEVELS), range(4)):
    ops.node(here := 10 * level + line, line * BAY, height)
    if not level:
        ops.fix(here, 1, 1, 1)
        continue
    ops.mass(here, 20.0, 0.0, 0.0)
    ops.load(here, 0.0, -80.0, 0.0)
    ops.element("forceBeamColumn", next(tags), here - 10, here, 1, 1)
    if line:
        ops.element("forceBeamColumn", beam := next(tags), here - 1, here, 2, 2)
        ops.eleLoad("-ele", beam, "-type", "-beamUniform", -25.0)
floor_nodes = [10, 20, 30, 40]

ops.constraints("Plain")
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-10, 30)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
assert ops.analyze(10) == 0
ops.loadConst("-time", 0.0)

first, _, third = map(math.sqrt, ops.eigen(3))
ops.rayleigh(0.1 * first * third / (first + third), 0.0, 0.1 / (first + third), 0.0)
