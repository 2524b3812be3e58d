"""report.html: one file that needs no network. Its scripts draw what `page_data` gives."""

from functools import partial
from pathlib import Path

from scn_analysis.reporting import comparisons
from scn_analysis.reporting.answers import answers, serving_rule
from scn_analysis.reporting.page_data import page_data
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.reporting.templating import page_template, template_text
from scn_analysis.wording import (
    KINDS,
    amount,
    capitalised,
    co2_text,
    cost_text,
    counted,
    flow_text,
    gap_text,
    money,
    per_unit,
    percent,
    share,
)
from scn_deap.atomic import write_text
from scn_deap.errors import listing
from scn_deap.model.network import Echelon, Network
from scn_deap.version import __version__

SCRIPTS = (
    "draw.js",
    "data.js",
    "charts.js",
    "flows.js",
    "map_view.js",
    "map_marks.js",
    "map.js",
    "diagram.js",
    "plan.js",
    "finding.js",
    "tables.js",
    "periods.js",
    "serving.js",
    "address.js",
    "page.js",
)


def write_page(recommendation: Recommendation, path: Path) -> None:
    template = page_template(
        "macros.html",
        "report.html",
        amount=amount,
        capitalised=capitalised,
        co2=co2_text,
        counted=counted,
        cents=lambda value: recommendation.units.money(money(value)),
        gap=gap_text,
        percent=percent,
        share=share,
        money=partial(cost_text, units=recommendation.units),
        flow=partial(flow_text, units=recommendation.units),
    )
    page = template.render(
        recommendation=recommendation,
        run=recommendation.run,
        choice=recommendation.choice,
        plan=recommendation.plan,
        units=recommendation.units,
        per_unit=per_unit(recommendation.units),
        caveats=recommendation.caveats,
        gaps=[gap for gap in recommendation.caveats.gaps if gap is not None],
        answers=answers(recommendation),
        serving_rule=serving_rule(recommendation),
        key_plans=comparisons.key_plans(recommendation),
        side_by_side=comparisons.side_by_side(recommendation),
        alternatives=comparisons.alternatives_table(recommendation),
        alternatives_title=comparisons.alternatives_title(recommendation),
        cases=comparisons.cases_table(recommendation),
        about=_about(recommendation),
        data=page_data(recommendation),
        style=template_text("report.css", "map.css"),
        script="\n".join(map(template_text, SCRIPTS)),
    )
    write_text(path, page)


def _about(recommendation: Recommendation) -> dict[str, str]:
    run, network, info = recommendation.run, recommendation.run.network, recommendation.run.info
    sizes = [counted(network.count(e), KINDS[e]) for e in Echelon if network.count(e)]
    named = {
        "product": network.products.names if network.products else (),
        "vehicle": network.vehicles.names,
        "period": network.periods.names if network.periods else (),
    }
    sizes += [counted(len(names), noun) for noun, names in named.items() if names]
    by_size = "sums over products count each unit by its size" * bool(
        (network.all_products.size != 1).any()
    )
    search = [f"method {run.settings.method}", f"seed {run.settings.seed}"]
    search += [counted(info["generations"], "generation")] if info.get("generations") else []
    search += [f"{info['seconds']:,.1f} s"] if info.get("seconds") else []
    about = {
        "Input": Path(info.get("input", "")).name,
        "Changes": "; ".join(info.get("changes", ())),
        "Network": listing([*sizes, counted(len(network.lane_to), "lane")], len(sizes) + 1),
        "Rules": ", ".join(_rules(network)),
        "Units": by_size,
        "Search": ", ".join(search),
        "Made with": f"scn-deap {__version__}",
    }
    return {label: text for label, text in about.items() if text}


def _rules(network: Network) -> list[str]:
    sources = "any number of sources" if network.split_sourcing else "one source"
    by_product = network.products and network.per_product_sourcing and not network.split_sourcing
    limits = {"plant": network.max_plants, "DC": network.max_dcs}
    minima = {"plant": network.min_plants, "DC": network.min_dcs}
    return [
        f"{sources} for each retailer{' and product' if by_product else ''}",
        *(f"at least {counted(least, kind)}" for kind, least in minima.items() if least),
        *(f"at most {counted(most, kind)}" for kind, most in limits.items() if most is not None),
        *["all demand is served"] * network.serves_all,
        *[f"phasing {network.phasing}"] * bool(network.periods),
        *([] if network.max_co2 is None else [f"at most {co2_text(network.max_co2)} of CO2"]),
    ]
