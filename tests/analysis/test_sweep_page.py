"""A sweep's page, plot and CSV files, with names that are not harmless."""

import shutil
from xml.etree import ElementTree

import pytest

from scn_analysis.plots import save_figure
from scn_analysis.sweeps import files
from scn_deap.text import from_cell
from tests.sweeps import QUICK, rows_of, sweep, write_towns

WEST, MID, EAST = NAMES = ("=1+1", r"$\frac$ ../#?", "<img src=x onerror=alert(1)>")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Without West or without Mid, the other two DCs serve all, for 115 or 110."""
    folder = tmp_path_factory.mktemp("sweep")
    towns = write_towns(folder / "towns", NAMES)
    vary = f"{WEST}.capacity=0;close {MID};close {EAST};dcs=1"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            files, "save_figure", lambda plot, to: save_figure(plot, to.with_suffix(".svg"))
        )
        words = "--vary", vary, "--set", "currency=$_$", "--service", "100%", *QUICK
        assert sweep(towns, folder / "out", *words) == 0
    return folder / "out"


@pytest.fixture
def page(out, visit):
    return visit(shutil.copy(out / "sweep.html", out / "report.html"))  # the name that it admits


def test_the_page_shows_costs_reasons_and_sites_with_names_as_text(page):
    rows = [" ".join(row.split()) for row in page.locator(".costs tbody tr").all_inner_texts()]
    assert rows[0].startswith(f"{WEST}.capacity=0 100.00% 115 +40 (+53.3%)")
    assert rows[1].startswith(f"close {MID} 100.00% 110 +35 (+46.7%)")
    assert rows[2].startswith(f"close {EAST} 100.00% 75 least")
    assert rows[3].startswith("dcs=1 Impossible: no plan reaches")
    marks = {
        row.locator("th").inner_text().removesuffix(" DC"): row.locator(".mark").all_inner_texts()
        for row in page.locator(".in-some tbody tr").all()
    }
    assert marks == {
        WEST: ["", "open", "open"],
        MID: ["open", "", "open"],
        EAST: ["open", "open", ""],
    }
    assert not page.locator("img").count()
    widths = [bar.bounding_box()["width"] for bar in page.locator(".stack i:first-child").all()]
    assert [25 * width / widths[2] for width in widths] == pytest.approx([65, 60, 25], rel=0.01)


def test_it_fits_a_phone_and_links_to_each_report(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_role("link", name=f"close {MID}").first.click()
    assert "110" in page.inner_text("h1")


def test_names_stay_text_in_the_plot_and_the_tables(out):
    texts = {
        "".join(node.itertext()).strip() for node in ElementTree.parse(out / "sweep.svg").iter()
    }
    assert {f"close {MID}", "Cost over 1 day ($_$)", "75 (least)", "impossible"} <= texts
    first, second, *_ = rows_of(out / "sweep.csv")
    assert (first["scenario"], second["open_dcs"]) == (f"'{WEST}.capacity=0", f"'{WEST}; {EAST}")
    sites = [row["site"] for row in rows_of(out / "sweep_sites.csv")]
    assert WEST not in sites
    assert set(map(from_cell, sites)) == set(NAMES)


def test_every_scenario_stays_in_the_sweeps_folder(out):
    assert len(list(out.glob("*/run.json"))) == len(list(out.parent.rglob("run.json"))) == 3


def test_a_narrow_column_keeps_a_number_with_its_sign(page):
    change = page.locator(".costs .change").first
    assert change.inner_html().endswith(".capacity<wbr>=0")
