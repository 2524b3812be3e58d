"""Workbooks, and pages in real Chromium. A visit fails on any console message or request."""

import shutil

import openpyxl
import pytest
from playwright.sync_api import sync_playwright

from scn_analysis import select
from scn_analysis.reporting.page import write_page
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.reporting.workbook import write_workbook

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def is_local(url):
    return url.startswith("file:") and url.partition("#")[0].endswith(".html")


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (program := next(found, None)):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def visit(browser):
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: is_local(sent.url) or faults.append(sent.url))

    def open_report(path, width=1280):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert not faults


@pytest.fixture
def show(visit, tmp_path):
    def show_run(run, width=1280, **preferences):
        write_page(Recommendation(run, select(run, **preferences)), tmp_path / "report.html")
        return visit(tmp_path / "report.html", width)

    return show_run


@pytest.fixture
def sheets(tmp_path):
    def read(run, **preferences):
        write_workbook(Recommendation(run, select(run, **preferences)), tmp_path / "plans.xlsx")
        return {sheet.title: list(sheet.values) for sheet in openpyxl.open(tmp_path / "plans.xlsx")}

    return read
