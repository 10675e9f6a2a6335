"""OpenSees's commands, by what becomes of them."""

from typing import Any, NamedTuple, TypeAlias

Arguments: TypeAlias = list[Any]


class Call(NamedTuple):
    name: str
    arguments: Arguments
    place: str


class OpenSeesError(Exception):
    """What OpenSees would raise. A script may catch it."""


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


MESHING = _names("block2D block3D mesh remesh ShallowFoundationGen")
"""They make nodes that only OpenSees can tell."""

BUILDING = MESHING | _names("""
    model node mass fix fixX fixY fixZ equalDOF equalDOF_Mixed rigidDiaphragm rigidLink element geomTransf
    beamIntegration section fiber patch layer uniaxialMaterial nDMaterial frictionModel limitCurve hystereticBackbone
    stiffnessDegradation strengthDegradation unloadingRule region rayleigh modalDamping modalDampingQ damping
    setElementRayleighDampingFactors setElementRayleighFactors remove parameter addToParameter updateParameter
    setParameter updateMaterialStage setNodeCoord setCreep InitialStateAnalysis pressureConstraint
""")
"""They go into the listing."""

LOADS = _names("load eleLoad sp")
LOADING = LOADS | _names("""
    timeSeries pattern groundMotion imposedMotion imposedSupportMotion loadConst setTime reset
""")

SETTINGS = _names(
    "constraints numberer system test algorithm integrator analysis wipeAnalysis reactions initialize"
)

IGNORED = _names("""
    recorder record print printModel printGID logFile setPrecision setMaxOpenFiles setNumThreads start stop barrier
    database save domainChange defaultUnits metaData stripXML setNodeVel setNodeAccel
    vup vpn vrp prp viewWindow plane port projection fill display
""")
"""Output and display, and initial conditions of the script's own earthquake analysis."""

ANSWERS: dict[str, Any] = {"getPID": 0, "getNP": 1, "getNumThreads": 1, "version": "3.7.1", "testIter": 1}

QUERIES = _names("""
    nodeCoord nodeMass nodeBounds getNodeTags getEleTags eleNodes getNDM getNDF getNumElements getFixedNodes
    getFixedDOFs getTime getLoadFactor getPatterns eigen nodeEigenvector nodeDisp nodeReaction eleForce eleResponse
    modalProperties nodeVel nodeAccel nodeResponse nodeUnbalance nodeDOFs eleType eleDynamicalForce basicDeformation
    basicForce basicStiffness sectionForce sectionDeformation sectionStiffness sectionFlexibility sectionLocation
    sectionWeight sectionTag sectionDisplacement getConstrainedNodes getConstrainedDOFs getRetainedNodes
    getRetainedDOFs getCrdTransfTags getEleClassTags getEleLoadClassTags getEleLoadData getEleLoadTags
    getNodeLoadData getNodeLoadTags getParamTags getParamValue classType systemSize numIter numFact testNorm
    testNorms printA printB printX testUniaxialMaterial setStrain getStrain getStress getTangent getDampTangent
    sdfResponse
""")
"""Those that the session cannot answer itself go to OpenSees."""

OWN_ANALYSES = _names("responseSpectrumAnalysis responseSpectrum setNodeDisp")

ALL = BUILDING | LOADING | SETTINGS | IGNORED | QUERIES | OWN_ANALYSES | {*ANSWERS, "analyze", "wipe"}


def numbers(arguments: Arguments) -> Arguments:
    """Those up to the first word."""
    return arguments[: next((i for i, item in enumerate(arguments) if isinstance(item, str)), None)]


def option(arguments: Arguments, *spellings: str) -> Arguments:
    """The numbers that follow an option; none if it is absent."""
    return next((numbers(arguments[i + 1 :]) for i, item in enumerate(arguments) if item in spellings), [])


def without(arguments: Arguments, *spellings: str) -> Arguments:
    """Less an option and its one value."""
    place = next((i for i, item in enumerate(arguments) if item in spellings), len(arguments))
    return arguments[:place] + arguments[place + 2 :]


def beam_uniform(values: Arguments, count: int) -> tuple[Arguments, Arguments, float, float]:
    """The `count` intensities at each end of such a load, and the places of those ends, as shares of the length."""
    near, places, far = values[:count], values[count : count + 2], values[count + 2 :]
    start, end = places + [0.0, 1.0][len(places) :]
    return near, far + near[len(far) :], start, end
