"""What `scn-deap outages` found, as far as the run's folder holds it."""

import csv
from pathlib import Path

from scn_analysis.reporting.answer import Answer, Sheet
from scn_analysis.reporting.columns import COUNT, MONEY, SHARE, TEXT, Column
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import cost_text, flow_title, percent
from scn_deap.atomic import upcoming
from scn_deap.store.layout import OUTAGES
from scn_deap.text import from_cell

QUESTION, TOPIC = "What if a site is down?", "Outages"


def outages(recommendation: Recommendation) -> Answer | None:
    if not (recommendation.folder and (path := upcoming(recommendation.folder / OUTAGES))):
        return None
    try:
        return _answer(recommendation, path)
    except (OSError, ValueError, LookupError, TypeError, csv.Error):
        return Answer(QUESTION, TOPIC, f"the file {OUTAGES} cannot be read. Run outages again")


def _answer(recommendation: Recommendation, path: Path) -> Answer:
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    units, plan = recommendation.units, recommendation.run.front[int(rows[0]["plan"]) - 1].plan
    sites = [from_cell(row["site"]) for row in rows]
    service, lost, short, added = (
        [float(row[name]) for row in rows]
        for name in ("service_level", "lost_sales", "retailers_short", "added_cost")
    )
    columns = [
        Column("Site down", TEXT, sites),
        Column("Service", SHARE, service),
        Column(flow_title("Lost sales", units), MONEY, lost),
        Column("Retailers short", COUNT, list(map(int, short))),
        Column(units.money_label("Added cost"), MONEY, added),
    ]
    headline = (
        f"the worst for plan {plan} is {sites[0]}, which leaves {percent(service[0])} service at "
        f"{cost_text(abs(added[0]), units)} {'less' if added[0] < 0 else 'more'}"
    )
    details = [
        f"Each site in turn is down for {recommendation.horizon}, and the plan's other sites step "
        "in. Fixed costs stay, and what is not delivered costs nothing."
    ]
    return Answer(QUESTION, TOPIC, headline, details, plan, sheets=[Sheet(TOPIC, columns)])
