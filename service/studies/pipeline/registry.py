"""The kinds of study of fuel lines."""

from ..case import Study
from .coil_trial import CoilTrialCase, coil_trial
from .coils import CoilsCase, coils
from .coverage import CoverageCase, coverage
from .line_profile import LineProfileCase, line_profile
from .orifice import OrificeCase, orifice
from .siting import SitingCase, siting
from .surge import SurgeCase, surge

KINDS: dict[str, Study] = {
    "coil_trial": Study(CoilTrialCase, coil_trial, lengthy=True),
    "coils": Study(CoilsCase, coils),
    "coverage": Study(CoverageCase, coverage, lengthy=True),
    "line_profile": Study(LineProfileCase, line_profile),
    "orifice": Study(OrificeCase, orifice),
    "siting": Study(SitingCase, siting),
    "surge": Study(SurgeCase, surge),
}
