"""`skycore report`."""

from pathlib import Path
from typing import Annotated

import typer

from skycore.cli.options import ALL_GROUPS, check_suffix, emit, progress_bar, with_scenario
from skycore.cli.pictures import is_picture
from skycore.saved.review import Review, Setting
from skycore.support.errors import InputError, quoted
from skycore.support.files import UserFile


@with_scenario(*ALL_GROUPS)
def report(
    review: Review,
    output: Annotated[Path, typer.Option("--output", "-o", help="The HTML file to write.")],
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="Heads the report.")] = None,
    notes: Annotated[str | None, typer.Option(metavar="TEXT", help="The presenter's, under the title.")] = None,
    measurement: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Add a comparison with this; repeat it for a series.")
    ] = None,
    skies: Annotated[bool, typer.Option("--skies", help="Compare the measurement on each bundled sky.")] = False,
    sweep: Annotated[str | None, typer.Option(metavar="FILE", help="Add this saved sweep.")] = None,
    sections: Annotated[
        str | None, typer.Option(metavar="NAMES", help="Write these sections only, such as summary,band,beam.")
    ] = None,
) -> None:
    """Write a review as one HTML file that opens offline, with the pins and tabs of any --scenario file.

    Example: skycore report --layout lwa1 --title "LWA1 at 38 MHz" -o review.html
    """
    is_picture(output)  # which refuses the images that are never written
    check_suffix(output, ".html", "write that, and print it from a browser")
    given: dict[str, Setting | None] = {
        "report.title": title,
        "report.notes": notes,
        "measurement.files": tuple(map(UserFile.from_path, measurement)) if measurement else None,
        "measurement.skies": "true" if skies else None,
        "sweep.result": (UserFile.from_path(sweep),) if sweep else None,
    }
    given |= {} if sections is None else _switches(sections)
    review = review.with_settings({key: value for key, value in given.items() if value is not None})
    for missing in review.missing_files:
        missing.open()  # which says what to supply
    from skycore.report.document import report_html

    with progress_bar("Report"):
        page = report_html(review, needed=("pair", "measurement", "sweep"))
    emit(page, output)


def _switches(names: str) -> dict[str, Setting | None]:
    from skycore.report import choice
    from skycore.report.sections import switch_of

    wanted = names.lower().replace(",", " ").split()
    if unknown := [name for name in wanted if name not in choice.names()]:
        raise InputError(f"The report has no section {quoted(unknown[0])}; choose from {', '.join(choice.names())}.")
    return {switch_of(name): str(name in wanted).lower() for name in choice.names()}
