"""A ZIP of one far field for each port. Its members are read one at a time, and never put on the disk."""

import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from skycore.antennas.patterns.reader import LIMIT_MB as MEMBER_LIMIT_MB
from skycore.antennas.patterns.reader import read_pattern
from skycore.antennas.tabulated import PatternTable
from skycore.reading.containers import ZIP_MARK
from skycore.reading.text import decode, number, reading, tidy
from skycore.support import progress
from skycore.support.constants import Complexes, Reals
from skycore.support.errors import InputError, quoted
from skycore.support.files import MAX_FOLDER_FILES, MAX_FOLDER_MB, UserFile

FIELD = "embedded_patterns"
MAX_PORTS = 1024
# 512 ports at one frequency, on a grid of 1°.
MAX_DIRECTIONS = 512 * 92 * 360
_INDEX_BYTES = 2_000_000
_NO_PATTERN = re.compile(
    r"(?i)(^|/)(__macosx/|\.|readme|licen[cs]e|thumbs\.db)|\.([syz]\d+p|ts|png|jpe?g|pdf|md|json|log|xml)$"
)
_HEADS = ("file", "x", "y", "z")
_SOURCE = re.compile(r"(?is)<Filename>([^<]{1,300})</Filename>.{0,500}?<ReferenceLocation>([^<]{1,200})<")


@dataclass(frozen=True, eq=False)
class PatternSet:
    """`fields` is (frequency, θ, φ, port, θ or φ component) in the files' own unit. `first` has the grid.

    `places_m` is each port's position, where an index file gives them.
    """

    first: PatternTable
    fields: Complexes
    places_m: Reals | None
    notes: tuple[str, ...]


def read_set(file: UserFile, ports: int) -> PatternSet:
    with reading(file, "ZIP", FIELD):
        if file.read(4) != ZIP_MARK:
            raise InputError(f"{quoted(file)} is no ZIP; give a ZIP or a folder, with one pattern for each port.")
        with file.open() as stream, zipfile.ZipFile(stream) as archive:
            members = _checked(file, archive)

            def unpack(member: zipfile.ZipInfo) -> UserFile:
                with archive.open(member) as source:
                    return UserFile(PurePosixPath(member.filename).name, source.read(member.file_size))

            listed, places_m, said = _ordered(file, members, unpack)
            if len(listed) != ports:
                raise InputError(
                    f"{quoted(file)} has {len(listed):,} patterns, and the impedance file {ports:,} ports; give one "
                    "pattern for each port, and no other files."
                )
            first = read_pattern(unpack(listed[0]))
            fields = _room(file, first, ports)

            def add(port: int) -> None:
                table = first if port == 0 else read_pattern(unpack(listed[port]))
                _check_alike(quoted(listed[port].filename), table, quoted(listed[0].filename), first)
                fields[:, :, :, port] = np.moveaxis(table.field, 1, -1) * np.reshape(table.peaks, (-1, 1, 1, 1))

            try:
                progress.each(range(ports), add)
            except InputError as error:
                raise InputError(str(error), FIELD) from None
    fields.flags.writeable = False
    return PatternSet(first, fields, places_m, (said, *first.notes))


def _checked(file: UserFile, archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    members = [each for each in archive.infolist() if not each.is_dir()]
    sizes_mb = [each.file_size / 1e6 for each in members]
    if len(members) > MAX_FOLDER_FILES:
        raise InputError(f"{quoted(file)} holds more than the limit of {MAX_FOLDER_FILES:,} files.")
    if sum(sizes_mb) > MAX_FOLDER_MB or max(sizes_mb, default=0) > MEMBER_LIMIT_MB:
        raise InputError(
            f"{quoted(file)} unpacks to more than the limit of {MAX_FOLDER_MB:,} MB, or {MEMBER_LIMIT_MB} MB for one "
            "file; export fewer frequencies, or the upper hemisphere alone."
        )
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or each.flag_bits & 1 for each in members
    ):
        raise InputError(f"{quoted(file)} is encrypted or unusually compressed; make it an ordinary ZIP.")
    return members


def _ordered(
    file: UserFile, members: list[zipfile.ZipInfo], unpack: Callable[[zipfile.ZipInfo], UserFile]
) -> tuple[list[zipfile.ZipInfo], Reals | None, str]:
    """The ports' members, their places if an index has them, and a sentence on the order."""
    by_name = {_stem(each.filename): each for each in members if each.filename.lower().endswith(".ffd")}
    for member in members if by_name else ():
        if member.filename.lower().endswith((".txt", ".xml")) and 0 < member.file_size < _INDEX_BYTES:
            text = tidy(decode(unpack(member), "index"))
            rows = _index_rows(text)
            if any(name in by_name for name, _ in rows):
                named = {_stem(cell) for line in text.splitlines() for cell in _cells(line)}
                if unplaced := sorted(named & by_name.keys() - dict(rows).keys()):
                    raise InputError(
                        f"{quoted(member.filename)} has no clear x, y and z for {quoted(unplaced[0])}; correct its row."
                    )
                if lost := [name for name, _ in rows if name not in by_name]:
                    raise InputError(f"{quoted(member.filename)} lists {quoted(lost[0])}, which {quoted(file)} lacks.")
                said = f"The ports are in the order of HFSS's index, {quoted(member.filename)}."
                return [by_name[name] for name, _ in rows], np.array([place for _, place in rows]), said
    found = [each for each in members if not _NO_PATTERN.search(each.filename)]
    # A deck, a layout or a log beside the patterns has another ending than they all do.
    endings = [PurePosixPath(each.filename).suffix.lower() for each in found]
    sizes = {
        ending: sum(each.file_size for each, its in zip(found, endings, strict=True) if its == ending)
        for ending in endings
    }
    found = [each for each, ending in zip(found, endings, strict=True) if ending == max(sizes, key=sizes.__getitem__)]
    found.sort(key=lambda each: _natural(each.filename))
    ends = " to ".join(quoted(PurePosixPath(each.filename).name, 30) for each in found[:1] + found[1:][-1:])
    return found, None, f"The ports are in the order of their files' names, {ends}."


def _index_rows(text: str) -> list[tuple[str, list[float]]]:
    """HFSS lists each port's name, file and position: as XML, or on a line of text under a heading."""
    rows = [[name, *place.split(",")] for name, place in _SOURCE.findall(text)]
    if not rows:
        lines = [cells for line in text.splitlines() if len(cells := _cells(line)) >= 5]
        heads = ["file" if "file" in cell else cell for cells in lines[:1] for cell in cells]
        columns = [heads.index(head) for head in _HEADS] if set(_HEADS) <= set(heads) else [-4, -3, -2, -1]
        rows = [[cells[at] for at in columns] for cells in lines if len(cells) > max(columns)]
    places = ([value for cell in row[1:] if (value := number(cell.strip())) is not None] for row in rows)
    return [(_stem(row[0]), place) for row, place in zip(rows, places, strict=True) if len(place) == len(row) - 1 == 3]


def _cells(line: str) -> list[str]:
    """Between blanks, or else between the marks that a spreadsheet would put."""
    mark = next((mark for mark in ";\t" if line.count(mark) >= 4), None)
    if mark is None and len(line.split()) < 5 <= len(line.split(",")):
        mark = ","
    return [kept for cell in line.lower().split(mark) if (kept := cell.strip(' "'))]


def _stem(name: str) -> str:
    return re.split(r"[/\\]", name.strip().lower())[-1].removesuffix(".ffd")


def _natural(name: str) -> list[tuple[str, int]]:
    """So that port2 comes before port10."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d{0,18})", name.lower())]


def _room(file: UserFile, first: PatternTable, ports: int) -> Complexes:
    count, _, thetas, phis = first.field.shape
    if ports > MAX_PORTS or ports * count * thetas * phis > MAX_DIRECTIONS:
        raise InputError(
            f"{quoted(file)} has {ports:,} ports of {count * thetas * phis:,} samples each, past the limit of "
            f"{MAX_PORTS:,} ports, or of 512 on a 1° grid at one frequency; export a coarser grid or fewer frequencies."
        )
    return np.empty((count, thetas, phis, ports, 2), np.complex64)


def _check_alike(name: str, table: PatternTable, first_name: str, first: PatternTable) -> None:
    if not table.polarised:
        raise InputError(f"{name} has no phases, which embedded patterns need; export complex E_θ and E_φ.")
    pairs = ((getattr(each, axis) for each in (table, first)) for axis in ("frequencies_mhz", "theta_deg", "phi_deg"))
    if not all(mine.shape == theirs.shape and np.allclose(mine, theirs) for mine, theirs in pairs):
        raise InputError(f"{name} has other frequencies or angles than {first_name}; export all ports alike.")
