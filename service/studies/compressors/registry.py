"""The kinds of study of gas and helium compressors."""

from ..case import Study
from . import layouts, offers, rating, ring, sizing
from .headers import RingCase

KINDS: dict[str, Study] = {
    "compressor": Study(rating.RatingCase, rating.work),
    "compressor_sizing": Study(sizing.SizingCase, sizing.work),
    "helium_ring": Study(ring.OneRingCase, ring.work),
    "helium_layouts": Study(RingCase, layouts.work),
    "helium_offers": Study(offers.OffersCase, offers.work),
}
