"""The questions that a first visit offers, each with the query of a link that answers it."""

from urllib.parse import quote, urlencode

_STATION = "antenna_count=61&diameter_m=36"
_PINS = [("pin", f"name={name.capitalize()}&layout={name}&{_STATION}") for name in ("hexagonal", "random")]
_BAND = "view.tab=band&view.pins_follow=true&band.low_mhz=30"

STARTERS = {
    "What did Ellingson's 2008 memo find?": "preset=fig4&view.unit=kelvin",
    "How good is a telescope on my field?": "preset=ska-low&target=Hyd%20A&lst=9.3&view.tab=band&view.polarisation=I",
    "Which layout is better?": f"layout=random&{_STATION}&{urlencode(_PINS, quote_via=quote)}&{_BAND}",
    "And my antenna?": "antenna=crossed-vee&view.pair_view=wires",
    "Does my station work?": "view.tab=measurement&measurement.example=true",
}
