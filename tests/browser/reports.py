"""A report that was made on the page, as it reads on the screen and on paper."""

import re
from typing import NamedTuple

import pypdfium2

from tests.browser.driving import download

_READ = """() => ({
    verdicts: Object.fromEntries([...document.querySelectorAll("section")].map((each) => [each.id, each.querySelector(".verdict")?.textContent ?? ""])),
    rows: [...document.querySelectorAll("#summary tr")].map((row) => [...row.children].map((cell) => cell.textContent)),
})"""


class Report(NamedTuple):
    """`verdicts` are by section, in order. `summary` has that table's cells, by design and then by column."""

    pages: list
    verdicts: dict
    summary: dict


def printed(visit, page, folder):
    path = folder / "review.html"
    path.write_bytes(download(page, "review.html"))
    report = visit(path.as_uri(), wait=False)
    report.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    assert "could not be computed" not in report.locator("main").inner_text()
    found, sheets = report.evaluate(_READ), pypdfium2.PdfDocument(report.pdf(format="A4"))
    pages = [" ".join(sheet.get_textpage().get_text_range().replace("\ufffe", "-").split()) for sheet in sheets]
    pages = [re.sub(r"^\d+ of \d+ ", "", text) for text in pages]
    header, *rows = found["rows"] or [[]]
    return Report(pages, found["verdicts"], {row[0]: dict(zip(header, row, strict=True)) for row in rows})


def numbers(text):
    return [float(each) for each in re.findall(r"-?\d+\.?\d*", text.replace("−", "-").replace(",", ""))]
