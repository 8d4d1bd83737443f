"""What a newcomer is told and offered, the manual, and the page from a keyboard or a screen reader."""

import re
from pathlib import Path

import pytest

import skycore
from skycore.report.words.figures import jansky
from skycore_app.page.manual import PAGES, manual_html
from skycore_app.page.starters import STARTERS
from tests.browser import driving as do
from tests.browser.harness import settle

_OVERFLOW = "document.querySelector('main').scrollHeight - document.querySelector('main').clientHeight"


def headline(page):
    return page.locator("main .verdict:visible").first.inner_text()


def test_each_question_leads_to_an_answer_and_the_introduction_stays_dismissed(visit):
    page, answers = visit(), set()
    assert page.evaluate(_OVERFLOW) == 0
    for question in STARTERS:
        do.press(page, question, "link")
        assert page.locator(".error:visible").count() == 0, question
        assert page.evaluate(_OVERFLOW) == 0, question
        answers.add(headline(page))
        page.go_back()
        settle(page)
    assert len(answers) == len(STARTERS)
    do.press(page, "Dismiss the introduction")
    page.reload()
    settle(page)
    assert page.locator("#welcome").is_hidden()


def test_a_telescopes_sensitivity_on_a_field_takes_three_steps(visit):
    page = visit()
    page.get_by_label("Preset", exact=True).select_option("mwa")
    page.get_by_role("tab", name="Band").click()
    page.get_by_label("Target's RA,DEC").fill("0,-27")
    page.keyboard.press("Enter")
    settle(page)
    expected = skycore.band(skycore.preset("mwa").replace(target="0,-27"))
    assert f"averages {' '.join(jansky(expected.average_jy))}" in headline(page)
    assert not page.get_by_label("Sweep in the report").is_checked()


def test_each_tab_leads_to_its_page_of_the_manual(visit):
    page = visit("view.tab=sweep")
    assert page.locator("#welcome").is_hidden()
    manual = visit(page.locator("#manual").evaluate("(link) => link.href"), wait=False)
    assert manual.locator("h1").inner_text() == "Sweeps"
    manual.get_by_role("link", name="Reproducing the memo").click()
    manual.wait_for_function("document.querySelector('main img')?.naturalWidth > 0")
    manual.goto(manual.url.replace("=memo", "=../pyproject"))
    assert manual.locator("h1").inner_text() == "One design review"


@pytest.mark.parametrize("name", PAGES)
def test_the_manuals_links_lead_to_its_own_pages_and_headings(name):
    for target, anchor in re.findall(r'href="(?!data:|\?")(?:\?manual=(\w+))?(?:#([^"]*))?"', manual_html(name)):
        assert not anchor or f'id="{anchor}"' in manual_html(target or name)
    assert not re.search(r'(href|src)="(?!data:|\?|#)', manual_html(name))


def test_the_manual_is_served_whole_and_in_the_readmes_order():
    root = Path(__file__).parents[2]
    assert sorted(PAGES) == sorted(path.stem for path in root.glob("docs/*.md"))
    assert tuple(re.findall(r"\| \[[^]]+\]\(docs/(\w+)\.md\)", (root / "README.md").read_text())) == PAGES


def test_a_keyboard_skips_to_the_results_whose_plots_and_buttons_are_named_and_headlines_announced(visit):
    page = visit("layout=square&antenna_count=9&view.tab=station")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.evaluate("document.activeElement.id") == "main"
    for title in page.locator(".card h2:visible").all_inner_texts():
        assert page.get_by_role("img", name=title, exact=True).count() == 1
    before = headline(page)
    do.set_field(page, "frequency_mhz", 60)
    assert headline(page) != before
    page.locator("#announced", has_text=headline(page)).wait_for(state="attached")
    do.press(page, "Export")
    names = page.locator("#export-dialog [data-download]").evaluate_all("(all) => all.map((each) => each.ariaLabel)")
    assert len(names) == len(set(names) - {None}) > 16
