"""The tutorial's own sentences drive the page, and its quotations must then be on it."""

import re
from pathlib import Path

import pytest

from tests.browser.harness import settle
from tests.browser.reports import numbers, printed

TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.md"
STEP = re.compile(
    r"(Choose|Open|Press|Set)\s\*\*(.+?)\*\*(?:\s(?:in\s\*\*(.+?)\*\*|to\s`(.+?)`))?|^> (.+)$", re.MULTILINE
)


def control(page, label):
    found = page.get_by_label(label, exact=True)
    found.evaluate_all("(all) => all.forEach((each) => each.closest('details')?.setAttribute('open', ''))")
    found = found.locator("visible=true").first
    return page.get_by_label(f"{label}, typed") if found.get_attribute("type") == "range" else found


def choose(select, start):
    select.select_option(
        label=next(text for text in select.locator("option").all_inner_texts() if text.startswith(start))
    )


def test_the_tutorial_runs_as_written(visit, tmp_path):
    page, report = visit(), None
    steps = STEP.findall(TUTORIAL.read_text())
    assert len(steps) > 15
    for verb, name, menu, value, quotation in steps:
        if quotation:
            assert quotation in page.locator("main").inner_text()
        elif verb == "Choose":
            choose(page.locator("select", has=page.locator("option", has_text=menu)), name)
        elif verb == "Open":
            page.get_by_role("tab", name=name).or_(page.get_by_role("radio", name=name, exact=True)).click()
        elif verb == "Set" and (box := control(page, name)).evaluate("(box) => box.tagName") == "SELECT":
            choose(box, value)
        elif verb == "Set" and box.get_attribute("type") == "checkbox":
            box.set_checked(value == "on")
        elif verb == "Set":
            box.fill(value)
            box.blur()  # Enter would also start the form's search
        elif name == "Report":
            report = printed(visit, page, tmp_path)
        else:
            page.get_by_role("button", name=name, exact=True).click()
        settle(page)
        assert page.locator(".error:visible").all_inner_texts() == [], name
    # The tutorial's conclusion, on the first page. The search is seeded, but its path depends on the processor.
    first = report.pages[0]
    assert "Optimised LWA-NA is the most sensitive" in first
    assert "the ranking holds" in first
    before, after = report.summary["LWA-NA"], report.summary["Optimised LWA-NA"]
    assert all(-10 < change < -3 for change in numbers(after["On the three skies"]))
    assert numbers(after["Worst sidelobe"])[0] <= numbers(before["Worst sidelobe"])[0] + 0.1
    assert after["Difference"].strip("−") in report.verdicts["band"]
    _, in_x, _ = numbers(report.verdicts["optimise"])
    assert in_x == pytest.approx(numbers(after["Difference"])[0], abs=0.11)  # each is rounded
    assert after["Worst sidelobe"] in report.verdicts["beam_band"]
