"""The review's band, for each view whose toolbar has its boxes."""

from skycore.design.observing import band_setup
from skycore.saved.review import Review
from skycore.support.errors import InputError

from ..transport.bridge import Patch


def planned_mhz(review: Review) -> tuple[float, ...]:
    """No frequencies if the band's ends are the wrong way round."""
    try:
        return band_setup.frequencies_mhz(review)
    except InputError:
        return ()


def band_boxes(review: Review) -> Patch:
    """They show what is in use, even where it was left to be chosen."""
    if not (planned := planned_mhz(review)):
        return {}
    values = {"low_mhz": planned[0], "high_mhz": planned[-1], "frequencies": len(planned)}
    return {f"value:band.{name}": f"{each:.10g}" for name, each in values.items()}
