"""A scratch LibreOffice for tests, and the workbooks that they open in it."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
import time
import venv
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

import pytest
import xlsxwriter
from openpyxl.utils import rows_from_range
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from curvesheet.udfs.hosts.calc.installation import find_unopkg, office_environment
from tests.cli.support import command

UNO_PYTHON = "/usr/bin/python3"


def give_up(reason):
    if os.environ.get("CURVESHEET_REQUIRE_CALC"):
        pytest.fail(reason)
    pytest.skip(reason)


def wait_until(condition, seconds=120):
    """The time is only a bound on a failure, so it can be long enough for a busy machine."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.05)


@contextmanager
def scratch_office(folder):
    """LibreOffice's profile, its shared extensions and our virtual environment, all in `folder`."""
    has_uno = os.access(UNO_PYTHON, os.X_OK) and not subprocess.call(
        [UNO_PYTHON, "-c", "import uno"]
    )
    if not (sys.platform == "linux" and find_unopkg() and shutil.which("soffice") and has_uno):
        give_up("needs Linux with the packages libreoffice-calc and python3-uno")
    venv.create(folder / "venv", symlinks=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("UserInstallation", (folder / "profile").as_uri())
        patch.setenv("UNO_SHARED_PACKAGES_CACHE", (folder / "shared").as_uri())
        patch.setattr(sys, "prefix", str(folder / "venv"))
        yield


@contextmanager
def office_with_extension(folder):
    with scratch_office(folder):
        assert command("install", "--calc").exit_code == 0
        yield folder


@contextmanager
def running_calc(mode="--headless"):
    """A function that calls the methods of calc_driver.Driver."""
    driver = [UNO_PYTHON, Path(__file__).with_name("calc_driver.py"), shutil.which("soffice")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*driver, mode], env=office_environment(), **pipes) as process:

        def ask(*request):
            print(json.dumps(request, default=str), file=process.stdin, flush=True)
            reply = json.loads(process.stdout.readline())
            assert "result" in reply, reply
            return reply["result"]

        yield ask


def without_cached_values(path, folder):
    """A copy in which no formula, nor any cell of an array formula, holds a value."""

    def stripped(xml):
        arrays = re.findall(r'<f t="array" ref="([^"]+)"', xml)
        filled = {cell for area in arrays for row in rows_from_range(area) for cell in row}

        def cell(match):
            if match[1] not in filled and "<f" not in match[0]:
                return match[0]
            return re.sub(r'<v>.*?</v>| t="(?:str|s|b|e)"', "", match[0], flags=re.DOTALL)

        return re.sub(r'<c r="(\w+)"[^>/]*>.*?</c>', cell, xml, flags=re.DOTALL)

    with ZipFile(path) as source, ZipFile(folder / path.name, "w") as copy:
        for name in source.namelist():
            part = source.read(name)
            copy.writestr(name, stripped(part.decode()) if "worksheets/sheet" in name else part)
    return folder / path.name


def differences(calc, expected):
    """Where the open workbook differs from `expected`: values by sheet and (row, column)."""
    found = []
    for sheet, cells in expected.items():
        rows = calc("grid", sheet)
        shown = {(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row)}
        for position in sorted({*cells, *shown}):
            wanted, value = cells.get(position), shown.get(position, "")
            if isinstance(wanted, float | int) and isinstance(value, float):
                same = math.isclose(value, wanted, rel_tol=1e-9, abs_tol=1e-12)
            else:
                same = value == ("" if wanted is None else wanted)
            if not same:
                found.append((sheet, xl_rowcol_to_cell(*position), value, wanted))
    return found


def one_sheet(path, cells):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for address, formula in cells.items():
            sheet.write_formula(address, formula, None, "")
    return path


def write_example(sheet, formula):
    """The example's arguments, each in a block of its own, and below them the call."""
    arguments, cells, references, top = formula.example_arguments(), {}, [], 0

    def place(value):
        rows = value if isinstance(value, list | tuple) else [value]
        rows = [row if isinstance(row, list | tuple) else [row] for row in rows]
        block = {(top + r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row)}
        cells.update(block)
        return block, (top, 0, top + len(rows) - 1, len(rows[0]) - 1)

    for value in arguments:
        if value is None:
            references.append("")
            continue
        block, corners = place(value)
        for position, cell in block.items():
            sheet.write(*position, cell)
        references.append(xl_range(*corners))
        top = corners[2] + 1
    _, corners = place(formula(*arguments))
    sheet.write_array_formula(*corners, f"={formula.name}({','.join(references)})", None, "")
    return cells


def linked_to(addin, path):
    """The workbook with the link by which Excel stores calls to an add-in."""
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    with ZipFile(path) as package:
        parts = {name: package.read(name).decode() for name in package.namelist()}
    parts["xl/link.xml"] = (
        '<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<externalBook xmlns:r="{office}" r:id="rId1"><sheetNames><sheetName val="S"/>'
        '</sheetNames><definedNames><definedName name="CURVE_DF"/></definedNames>'
        "</externalBook></externalLink>"
    )
    parts["xl/_rels/link.xml.rels"] = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{office}/externalLinkPath" TargetMode="External" '
        f'Target="file:///C:\\XLSTART\\{addin}"/></Relationships>'
    )
    reference = '<externalReferences><externalReference r:id="link"/></externalReferences>'
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(
        "</sheets>", f"</sheets>{reference}"
    )
    link = f'<Relationship Id="link" Type="{office}/externalLink" Target="link.xml"/>'
    relations = "xl/_rels/workbook.xml.rels"
    parts[relations] = parts[relations].replace("</Relationships>", f"{link}</Relationships>")
    with ZipFile(path, "w") as package:
        for name, xml in parts.items():
            package.writestr(name, xml)
    return path


def workers(office):
    """The ids of the worker processes that descend from one LibreOffice."""
    lists = Path(f"/proc/{office}/task").glob("*/children")
    children = [int(pid) for listed in lists for pid in listed.read_text().split()]
    own = [pid for pid in children if b"calc.worker" in Path(f"/proc/{pid}/cmdline").read_bytes()]
    return own + [pid for child in children for pid in workers(child)]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/cmdline").read_bytes() != b""
    except OSError:
        return False
