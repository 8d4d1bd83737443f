from tests.browser import driving as do

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_links_file_is_supplied_under_its_own_name_to_the_view_and_its_pins(visit):
    page, content = visit("view.tab=station&view.polarisation=Y&pointing=90,45"), b"0,0\n5,0\n0,6\n"
    do.upload(page, "layout", "mine.csv", content)
    do.pin(page, "Mine")
    phased = page.locator("#station-figures b").nth(1).inner_text()
    assert page.locator("#pins").inner_text().count(phased) == 1
    other = visit(do.copied_link(page))
    do.upload(other, "supply", "mine.csv", content)
    for part in ("#station-figures", "#pins"):
        assert other.locator(part).inner_text() == page.locator(part).inner_text()


def test_downloads_that_are_asked_for_at_once_all_arrive(visit):
    page, names = visit(), []
    page.on("download", lambda download: names.append(download.suggested_filename))
    with page.expect_download(lambda download: len(names) == 2, timeout=120_000):
        page.get_by_role("button", name="Report").click()
        page.get_by_role("button", name="Download CSV").click()
    assert sorted(names) == ["skycore-curve.csv", "skycore-review.html"]


def test_play_waits_for_each_frame_of_a_slow_station(visit):
    page = visit("view.tab=station&layout=lwa1&coupling=true")
    # A frame may come and go between two looks from outside, so the page itself keeps each one.
    page.locator("#station-figures").evaluate("""(figures) => {
        window.times = []
        const isWhole = () => !figures.textContent.includes("still to come")
        new MutationObserver(() => isWhole() && times.push(figures.textContent.match(/LST (..:..)/)[1]))
            .observe(figures, { childList: true })
    }""")
    page.locator("#play").click()
    page.wait_for_function("times.length >= 4")
    assert page.evaluate("times")[:4] == ["18:06", "18:12", "18:18", "18:24"]
    assert page.locator("#play").get_attribute("aria-pressed") == "true"


def test_pins_travel_in_the_link_and_the_report_opens_offline(visit, tmp_path):
    page = visit("view.tab=station&antenna_count=25")
    for name, layout in ((MARKUP, "lwa-na"), ("=1+1", "square"), ("</script>Spiral", "sunflower")):
        do.set_field(page, "layout", layout)
        do.pin(page, name)
    table = page.locator("#pins").inner_text()
    assert MARKUP in table
    assert "Layout" in table
    assert "Frequency" not in table
    other = visit(do.copied_link(page))
    assert other.locator("#pins").inner_text() == table
    assert list(do.lines(other, "zenith"))[3:] == [f"{name}, phased" for name in (MARKUP, "=1+1")]

    other.mouse.move(*do.screen_point(other, "zenith", 30, do.lines(other, "zenith")[f"{MARKUP}, phased"][30]))
    other.get_by_text(f"{MARKUP}, phased: ").first.wait_for()
    do.press(other, f"Restore {MARKUP}")
    do.press(other, "Remove =1+1")
    do.press(other, MARKUP)
    other.get_by_label("Pin name").fill("North Arm")
    do.press(other, "Save")
    assert other.locator("#pins tbody th").all_inner_texts() == ["North Arm", "</script>Spiral"]
    assert other.locator("#input-layout").input_value() == "lwa-na"

    do.press(page, "Export")
    do.upload(other, "scenario", "saved.toml", do.download(page, "scenario.toml"))
    assert other.locator("#pins").inner_text() == table
    do.press(page, "Close")
    (tmp_path / "review.html").write_bytes(do.download(page, "review.html"))
    report = visit((tmp_path / "review.html").as_uri(), wait=False)
    report.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    assert MARKUP in report.locator("table.comparison").first.inner_text()
    assert MARKUP in do.lines(report, "band-frequency")
    assert report.locator("img[src=x]").count() == 0
    assert report.pdf().startswith(b"%PDF")
