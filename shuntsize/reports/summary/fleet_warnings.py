"""What a fleet's totals rest on and leave out. Each cause is told once, for all it concerns."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from shuntsize.messages import JOINED, Message
from shuntsize.reports.summary.fleet import place_name
from shuntsize.reports.translation.translator import Translator
from shuntsize.sweeps.fleet import Fleet, SweptDuty

_RECORDED_WEEK_H = 160.0
"""A week's recording lacks some of its 168 hours, at the changes of crew."""
_MOST_NAMED = 3


def about_fleet(fleet: Fleet, tr: Translator) -> Iterator[str]:
    """Yield the warnings that follow from the rows. A locomotive counts once in all variants."""
    sized = [duty for duty in fleet.duties if duty.status == "ok"]

    def share(concerns: Callable[[SweptDuty], object]) -> str:
        count, total = len({d.name for d in sized if concerns(d)}), len({d.name for d in sized})
        said = tr("{count} of {total}", count=tr.number(count), total=tr.number(total))
        return said if count else ""

    if failed := {duty.name for duty in fleet.failed}:
        yield tr("Locomotives that failed, and are in no total: {count}.", count=len(failed))
    if some := share(lambda duty: (duty.duration_h or 0.0) < _RECORDED_WEEK_H):
        yield tr(
            "Duties of less than a week, from which a whole year is scaled: {share}. The shortest "
            "is {hours} h.",
            share=some,
            hours=tr.number(min(duty.duration_h or 0.0 for duty in sized), 1),
        )
    if some := share(lambda duty: duty.settled is False):
        yield tr(
            "Locomotives whose best choice changes within the range of today’s fuel: {share}. "
            "Measure more shifts before you order for them.",
            share=some,
        )
    if some := share(lambda duty: duty.synthetic):
        yield tr("Duties with a synthetic shape, not a recorded one: {share}.", share=some)
    if some := share(lambda duty: duty.assumed_prices):
        yield tr("Duties that rest on assumed prices, not quotations: {share}.", share=some)
    if some := share(lambda duty: duty.has_winter is False):
        yield tr(
            "Locomotives that were not checked for winter, which could change the plan: {share}. "
            "Add [winter] to the study.",
            share=some,
        )
    if any(programme.actions for programme in fleet.programmes):
        return  # Only an earlier version stored no actions, which carry their own warnings.
    if some := share(lambda duty: duty.baseline_source == "model"):
        yield tr(
            "Duties whose old fuel comes from an uncalibrated model, so that the saving is "
            "uncertain: {share}.",
            share=some,
        )
    if some := share(lambda duty: duty.best_action == "stop_start"):
        yield tr(
            "Duties on which stop-start for the old engine is worth more than a conversion: "
            "{share}. The plan does not offer it.",
            share=some,
        )


def about_actions(fleet: Fleet, tr: Translator) -> Iterator[str]:
    """Yield each cause that the planned actions are warned of, with the locomotives it concerns."""
    causes: dict[str, dict[str, str]] = defaultdict(dict)
    for action in (action for programme in fleet.programmes for action in programme.actions):
        for text in action.warnings:
            causes[_cause(text)].setdefault(place_name(action.name, fleet), text)
    for texts in causes.values():
        names = list(texts)
        who = ", ".join(names)
        if len(names) > _MOST_NAMED:
            who = tr.plural("{count} locomotive", "{count} locomotives", len(names))
        text = tr.message(texts[names[0]])
        if len(set(texts.values())) > 1:
            yield tr("{who}, for instance: {warning}", who=who, warning=text)
        else:
            yield text if text.startswith(who) else f"{who}: {text}"


def _cause(text: str) -> str:
    if not isinstance(text, Message):
        return text
    return _cause(text.values["parts"][0]) if text.code == JOINED else text.code
