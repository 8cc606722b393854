"""Write docs/reference.md's tables from the code: ``python -m benchmarks.reference_tables``."""

from clutterscope.core import Scenario, Site
from clutterscope.core.estimators.registry import ESTIMATORS
from clutterscope.core.scene.fields import FIELDS
from clutterscope.core.site.fields import FIELDS as SITE_FIELDS
from clutterscope.core.specs import Choice, Number, Numbers, Record, Spec, Switch, Text
from clutterscope.dashboard.state.options import OPTIONS, Several

from .page_tables import markdown, write_tables


def allowed(spec: Spec) -> str:
    match spec:
        case Number():
            span = f"{spec.low:.10g} to {spec.high:.10g} {spec.unit}".strip()
            return span + ", whole" * spec.whole
        case Switch():
            return "`true`, `false`"
        case Choice():
            several = isinstance(spec, Several)
            if list(spec.options) == list(ESTIMATORS):
                return "Methods, with commas" if several else "A method"
            return ", ".join(f"`{option}`" for option in spec.options)
        case Numbers():
            return f"Up to {spec.most} of {allowed(spec.item)}"
        case Record():
            parts = "; ".join(map(allowed, spec.columns.values()))
            return f"`{':'.join(spec.columns)}` ({parts})"
        case Text():
            return f"Text, up to {spec.length} characters"
    return "A scenario, as in `preset=ward&n=700`"


def _table(specs: dict[str, Spec], defaults: dict[str, object]) -> str:
    rows = [
        (
            f"`{name}`",
            f"{spec.label}. {spec.help}".strip(),
            allowed(spec),
            f"`{text}`" if (text := spec.format(defaults[name])) else "none",
        )
        for name, spec in specs.items()
    ]
    return markdown(("Name", "Meaning", "Allowed", "Default"), rows)


def tables() -> dict[str, str]:
    specs = {name: option.spec for name, option in OPTIONS.items()}
    own = {
        name: spec for name, spec in SITE_FIELDS.items() if name not in FIELDS or name == "terrain"
    }
    return {
        "fields": _table(dict(FIELDS), vars(Scenario())),
        "site": _table(own, vars(Site())),
        "keys": _table(specs, {name: option.default for name, option in OPTIONS.items()}),
    }


if __name__ == "__main__":
    write_tables("reference.md", tables())
