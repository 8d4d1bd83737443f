"""The manual's examples, the bundled data, and the public names."""

import hashlib
import inspect
import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import skycore
from skycore.scenarios.scenario import FIELDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """Each block of Python, and each of shell commands but for those that install or serve."""
    blocks = re.findall(r"```(python|sh|toml)\n(.*?)```", page.read_text(), re.DOTALL)
    return [
        (kind, code)
        for kind, code in blocks
        if not re.search(r"^(make|pip|panel|dask|skycore serve)|--scheduler|_xst\.dat|\.hdf5", code, re.MULTILINE)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_manuals_examples_run(page, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {}
    for kind, code in examples(page):
        if kind == "python":
            exec(code, names)
        elif kind == "toml":
            Path("review.toml").write_text(code)
            assert skycore.load_scenario("review.toml") != skycore.Scenario()
        elif all(line.startswith("skycore ") for line in code.splitlines()) and not re.search(r"[|>$*\\]", code):
            for line in code.splitlines():  # here, as starting each afresh would take longer than its work
                status, _, said = run(*shlex.split(line, comments=True)[1:])
                assert status == 0, said
        else:
            done = subprocess.run(["sh", "-e", "-c", code], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr


def test_the_manuals_links_lead_somewhere_and_it_names_every_field_and_function():
    for page in PAGES:
        targets = re.findall(r"\]\(([^)#]+)", page.read_text())
        assert [target for target in targets if not (page.parent / target).exists()] == []
    reference = (ROOT / "docs/reference.md").read_text()
    assert [name for name in [*FIELDS, *skycore.__all__] if f"`{name}" not in reference] == []


def test_the_manual_gives_each_functions_arguments_as_they_can_be_passed():
    for name, shown in re.findall(r"`(\w+)\(([^`]*)\)`", (ROOT / "docs/reference.md").read_text()):
        if name in skycore.__all__ and inspect.isfunction(function := getattr(skycore, name)):
            before, _, after = (re.findall(r"(?:^|, )(\w+)", part) for part in shown.partition("*"))
            parameters = inspect.signature(function).parameters.values()
            assert before == [each.name for each in parameters if each.kind != each.KEYWORD_ONLY]
            assert set(after) <= {each.name for each in parameters if each.kind == each.KEYWORD_ONLY}


def test_the_public_names_exist():
    assert all(getattr(skycore, name) for name in skycore.__all__)


def test_the_assets_are_the_listed_ones_and_small():
    listed, found = (
        (ROOT / "assets/README.md").read_text(),
        [*ROOT.glob("assets/*/*.npz"), *ROOT.glob("assets/*/*.csv")],
    )
    assert len(found) == 22
    assert all(hashlib.sha256(path.read_bytes()).hexdigest() in listed for path in found)
    assert sum(path.stat().st_size for path in found) < 10e6


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    found = [
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts])
        for name, folder in listed["package-dir"].items()
        for path in (ROOT / folder).rglob("__init__.py")
    ]
    assert sorted(listed["packages"]) == sorted([*found, "skycore_app.manual"])
