"""report.html: one file that needs no network. Its scripts draw what `page_data` gives."""

from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from scn_analysis.reporting.page_data import page_data
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.wording import KINDS, amount, counted, gap_text, percent, share
from scn_deap.atomic import write_text
from scn_deap.errors import listing
from scn_deap.model.network import Echelon, Network
from scn_deap.version import __version__

SCRIPTS = (
    "draw.js",
    "data.js",
    "charts.js",
    "flows.js",
    "map.js",
    "diagram.js",
    "plan.js",
    "tables.js",
    "page.js",
)


def write_page(recommendation: Recommendation, path: Path) -> None:
    pages = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pages.filters.update(
        amount=amount, counted=counted, gap=gap_text, listing=listing, percent=percent, share=share
    )
    page = pages.from_string(_template("report.html")).render(
        recommendation=recommendation,
        run=recommendation.run,
        choice=recommendation.choice,
        plan=recommendation.plan,
        delivered=float(recommendation.plan.flows.delivered(recommendation.run.network).sum()),
        gaps=[gap for gap in recommendation.gaps if gap is not None],
        about=_about(recommendation),
        data=page_data(recommendation),
        style=_template("report.css"),
        script="\n".join(map(_template, SCRIPTS)),
    )
    write_text(path, page)


def _template(name: str) -> str:
    return (files("scn_analysis.reporting") / "templates" / name).read_text(encoding="utf-8")


def _about(recommendation: Recommendation) -> dict[str, str]:
    run, network, info = recommendation.run, recommendation.run.network, recommendation.run.info
    sizes = [counted(network.count(e), KINDS[e]) for e in Echelon if network.count(e)]
    named = {
        "product": network.products.names if network.products else (),
        "vehicle": network.vehicles.names,
    }
    sizes += [counted(len(names), noun) for noun, names in named.items() if names]
    units = f"costs are for {recommendation.horizon}; quantities are for one day"
    if (network.goods.size != 1).any():
        units += "; sums over products count each unit by its size"
    search = [f"method {run.settings.method}", f"seed {run.settings.seed}"]
    search += [counted(info["generations"], "generation")] if info.get("generations") else []
    search += [f"{info['seconds']:,.1f} s"] if info.get("seconds") else []
    about = {
        "Input": Path(info.get("input", "")).name,
        "Changes": "; ".join(info.get("changes", ())),
        "Network": listing([*sizes, counted(len(network.lane_to), "lane")]),
        "Rules": ", ".join(_rules(network)),
        "Units": units,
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
        *([] if network.service_km is None else ["all demand is served"]),
    ]
