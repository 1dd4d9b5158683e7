"""The kinds of study of cryogens and the air that they displace."""

from ..case import Study
from . import (
    argon_spill,
    odh_class,
    odh_release,
    plate_stack,
    relief_capacity,
    relief_discharge,
    relief_inlet,
    relief_subsonic,
)

KINDS: dict[str, Study] = {
    "odh_release": Study(odh_release.OdhRelease, odh_release.work),
    "odh_class": Study(odh_class.OdhClass, odh_class.work),
    "argon_spill": Study(argon_spill.ArgonSpill, argon_spill.work),
    "relief_capacity": Study(relief_capacity.ReliefCapacity, relief_capacity.work),
    "relief_inlet": Study(relief_inlet.ReliefInlet, relief_inlet.work),
    "relief_discharge": Study(relief_discharge.ReliefDischarge, relief_discharge.work),
    "relief_subsonic": Study(relief_subsonic.ReliefSubsonic, relief_subsonic.work),
    "plate_stack": Study(plate_stack.PlateStack, plate_stack.work),
}
