"""Long, realistic values fit every view: no text is cut, and nothing scrolls on a projector's screen."""

from skycore import preset
from skycore.saved.links import to_query
from skycore.saved.review import Review
from tests.browser import driving as do
from tests.browser.harness import settle

FAULTS = """() => {
    const faults = [], ruler = document.createElement("canvas").getContext("2d")
    for (const each of document.querySelectorAll(":is(header, aside, main) *:not(option, optgroup, summary span)")) {
        if (!each.checkVisibility() || each.closest(".plot")) continue
        const style = getComputedStyle(each)
        if (each.matches("select, input[type=text]")) {
            const text = each.selectedOptions?.[0]?.text ?? each.value, arrow = each.matches("select") ? 16 : 0
            if (each.title === text) continue // a file's name can be of any length, so its tip has it whole
            ruler.font = `${style.fontSize} ${style.fontFamily}`
            const room = each.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight) - arrow
            if (ruler.measureText(text).width > room + 1) faults.push(`${each.id || each.ariaLabel}: ${text}`)
        } else if (style.overflowX != "visible" && each.scrollWidth > each.clientWidth + 1) {
            faults.push(`${each.id || each.localName}: ${each.innerText.slice(0, 80)}`)
        }
    }
    const main = document.querySelector("main"), root = document.documentElement
    if (main.scrollHeight > main.clientHeight) faults.push(`scrolls by ${main.scrollHeight - main.clientHeight}`)
    if (root.scrollWidth > root.clientWidth) faults.push("scrolls sideways")
    return faults
}"""


def views(page, *tabs):
    """Bring each view of these tabs on show."""
    for tab in tabs:
        do.press(page, tab, "tab")
        switches = page.locator(f"input[data-field={tab.lower()}_view]:visible").all()
        for switch in switches:
            switch.click()
            settle(page)
            yield f"{tab}: {switch.input_value()}"
        if not switches:
            yield tab


def crowded(telescope, **changes):
    """A small station of a telescope's hardware, tracking a target against a requirement, beside two pins."""
    own = preset(telescope).replace(
        layout="square", antenna_count=4, spacing_m=3, max_separation_m=30, frequency_mhz=102.5, **changes
    )
    review = Review(own).pinned(
        "Hexagonal, 3.5 m apart", own.replace(layout="hexagonal", antenna_count=7, spacing_m=3.5)
    )
    review = review.pinned("Random, in a 12 m circle", own.replace(layout="random", diameter_m=12))
    settings = {"view.pins_follow": "true", "view.polarisation": "I", "measurement.example": "true"}
    return to_query(
        review.with_settings(
            settings | {"band.frequencies": "2", "band.high_mhz": "110", "band.requirement": "ska-low"}
        )
    )


def test_no_view_cuts_its_text_or_scrolls(visit):
    page = visit(crowded("ska-low", target="Galactic centre", lst_hours=17, lat_deg=-26.824722, lon_deg=-107.628351))
    page.evaluate("document.querySelectorAll('aside details').forEach((group) => { group.open = true })")
    faults = {name: page.evaluate(FAULTS) for name in views(page, "Pair", "Station", "Band", "Measurement", "Sweep")}
    assert len(faults) >= 15
    assert {name: found for name, found in faults.items() if found} == {}
    do.press(page, "Pair", "tab")
    for width in (1120, 820):
        page.set_viewport_size({"width": width, "height": 1200})
        settle(page)
        assert page.evaluate(FAULTS) == [], width
