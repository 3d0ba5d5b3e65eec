"""Plain names for plants, and for the keys that a result holds. Any other key is shown as it is."""

from collections.abc import Mapping

from shuntsize.records import packaged_toml
from shuntsize.reports.summary.figures import Figure
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.chance import Span
from shuntsize.sizing.decision.ranking import RankedOption
from shuntsize.sizing.problem.limits import LIMIT_NAMES
from shuntsize.sizing.problem.plant import PlantName
from shuntsize.sizing.result.inputs import Input, RealPrice
from shuntsize.sizing.words import KIND_NAMES

NAMES: dict[str, Mapping[str, str]] = packaged_toml(__package__, "names.toml")
NAMES |= {"kinds": KIND_NAMES, "limits": LIMIT_NAMES}
_SWITCHES = (".wear_adds", ".in_gaps", ".preheater", ".heated_pack")
"""True or false, which a result stores as 1 or 0."""
_AS_GIVEN = Figure("value", "", rounding="exact")


def named(table: str, key: str, tr: Translator) -> str:
    return tr.message(NAMES[table][key]) if key in NAMES[table] else key


def input_table(key: str, tr: Translator) -> str:
    """Return the table of an input, such as "Storage lto" for ``storage.lto.soc_min``."""
    table, _, entry = key.rpartition(".")[0].partition(".")
    if table == "requirements" and entry:
        return tr("Required train {number}", number=entry.rpartition(".")[2])
    return f"{named('tables', table, tr)} {entry}".strip()


def input_name(key: str, tr: Translator) -> str:
    return named("kinds" if key.startswith("grants.") else "keys", key.rpartition(".")[2], tr)


def input_value(item: Input, tr: Translator) -> str:
    if item.key.endswith(_SWITCHES):
        return tr("yes") if item.value else tr("no")
    if isinstance(item.value, tuple):
        return "; ".join(_AS_GIVEN.shown(value, tr) for value in item.value)
    return item.value if isinstance(item.value, str) else _AS_GIVEN.shown(item.value, tr)


def real_price(real: RealPrice, tr: Translator) -> str:
    low, high = tr.rough(real.low), tr.rough(real.high)
    return low if low == high else f"{low}–{high}"


def widest_doubt(span: Span, tr: Translator) -> str:
    return tr(
        "The widest doubt: “{input}” may be {low} to {high} times the figure taken.",
        input=named("assumptions", span.input, tr),
        low=tr.exact(round(span.low, 2)),
        high=tr.exact(round(span.high, 2)),
    )


def option_name(option: RankedOption, tr: Translator) -> str:
    if option.name is not None:
        return tr("Quote: {name}", name=option.name)
    return named("kinds", option.kind, tr)


def option_with_plant(option: RankedOption, tr: Translator) -> str:
    """Return an option's name, and on a second line what is bought, where the name does not say."""
    is_plain = option.action in ("keep", "stop_start") and not (option.preheater or option.name)
    return option_name(option, tr) + ("" if is_plain else f"\n{plant_in_words(option, tr)}")


def storage_type(storage: str | None, tr: Translator) -> str:
    return named("storage", storage, tr) if storage else tr("no storage")


def keeps_engine(plant: PlantName) -> bool:
    return plant.engine == "old"


def plant_name(plant: PlantName, tr: Translator) -> str:
    """Return a plant by its catalog ids, as `shuntsize simulate` takes them."""
    engines = _times(plant.engines, plant.engine) if plant.engines > 1 else plant.engine
    if plant.storage is None:
        return tr("{engine}, no storage", engine=engines)
    parts = [engines, _times(plant.modules, plant.storage)]
    parts += [tr("charger")] * plant.charger + [tr("braking")] * plant.braking
    return " + ".join(filter(None, parts))


def plant_in_words(plant: PlantName, tr: Translator) -> str:
    """Return a plant as "240 kW diesel and 105 kWh lithium-titanate battery"."""
    is_old = keeps_engine(plant)
    if (plant.engine_kw is None and not is_old) or (plant.modules and plant.storage_kwh is None):
        return plant_name(plant, tr)
    power = tr.number((plant.engine_kw or 0) / max(plant.engines, 1))
    engine = tr("{power} kW diesel", power=power)
    if is_old:
        engine = tr("the old engine")
    elif plant.engines > 1:
        engine = tr("{count} × {engine}", count=plant.engines, engine=engine)
    energy = tr.exact(round(plant.storage_kwh or 0, 2))
    storage = tr("{energy} kWh of storage", energy=energy)
    if plant.storage in NAMES["storage"]:
        storage = tr("{energy} kWh {kind}", energy=energy, kind=storage_type(plant.storage, tr))
    if plant.storage is None:
        main = tr("{engine} without storage", engine=engine)
    elif plant.engine is None:
        main = tr("{storage} and no engine", storage=storage)
    else:
        main = tr("{engine} and {storage}", engine=engine, storage=storage)
    fitted = {
        tr("a charger"): plant.charger,
        tr("braking recovery"): plant.braking,
        tr("a preheater"): plant.preheater,
        tr("a heated pack"): plant.heated_pack,
    }
    parts = ", ".join(part for part, is_fitted in fitted.items() if is_fitted)
    return tr("{plant}, with {parts}", plant=main, parts=parts) if parts else main


def plant_with_ids(plant: PlantName, tr: Translator) -> str:
    return f"{plant_in_words(plant, tr)} ({plant_name(plant, tr)})"


def _times(count: int, name: str | None) -> str:
    return f"{count}\N{NBSP}×\N{NBSP}{name}"
