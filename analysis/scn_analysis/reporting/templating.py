"""The templates of report.html and sweep.html."""

from collections.abc import Callable
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template


def template_text(*names: str) -> str:
    """These files of `templates/`, one after another."""
    folder = files("scn_analysis.reporting") / "templates"
    return "".join((folder / name).read_text(encoding="utf-8") for name in names)


def page_template(*names: str, **filters: Callable[..., object]) -> Template:
    """One template of these files. It escapes all text, and an unknown name is an error."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(filters)
    return environment.from_string(template_text(*names))
