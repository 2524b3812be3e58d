"""The few lines with which a run ends."""

import shlex
from pathlib import Path

from scn_analysis.choice import percent
from scn_analysis.findings import Findings
from scn_analysis.wording import amount, blocks, paragraph, table
from scn_deap.errors import listing

MOST_NAMES = 12


def summarise(findings: Findings, folder: Path) -> str:
    plan, cases = findings.plan, findings.cases_table
    sites = (
        f"{label}: {listing(names, MOST_NAMES) or 'none'}" for label, names in findings.open_sites
    )
    facts = *sites, findings.fill_rate, findings.left_short, findings.proof
    parts = [
        (name, amount(cost), f"{cost / plan.total_cost:.0%}") for name, cost in findings.cost_parts
    ]
    return blocks(
        [
            f"Recommended: plan {plan.plan}, {percent(plan.service_level)} service at a total cost "
            f"of {amount(plan.total_cost)} over {findings.horizon}",
            *(paragraph(fact, "  ") for fact in (*facts, findings.choice.scope)),
        ],
        ["Cost parts", table(parts, left=1)] if parts else [],
        ["What other service levels cost", table(findings.alternatives_table)]
        if len(findings.alternatives) > 1
        else [],
        ["The best for each pair of weights", table(cases)] if cases else [],
        map(paragraph, [f"Bottleneck: {findings.bottleneck}", *findings.caveats]),
        [
            f"Report: {folder / 'report.html'}",
            "  Beside it: plans.xlsx, front.png, front.csv, flows.csv and selection.json",
            *_next_steps(findings, shlex.quote(str(folder))),
        ],
    )


def _next_steps(findings: Findings, folder: str) -> list[str]:
    if findings.proof:
        return []
    return [f"To learn how much cheaper a plan could be at most: scn-deap certify {folder}"]
