"""How often a customer is visited, as planners write it: "weekly", "every 2 weeks", "2x per month"."""

import re
from fractions import Fraction
from typing import Any, NamedTuple

from routebound.instances.sheets.cells.values import BadCell, attempt, folded, shown

MONTH = 4  # weeks, so that a visit keeps its weekday
_DAY = Fraction(1, 7)
_PERIODS: dict[Fraction | int, str] = {
    _DAY: "d day days daily dia dias diario diaria jour jours quotidien tag tage taglich giorno giorni dag dagen hari",
    1: "w wk wks week weeks weekly semana semanas semanal semaine semaines hebdo hebdomadaire woche wochen wochentlich"
    " settimana settimane settimanale weken wekelijks minggu mingguan",
    2: "fortnight fortnightly biweekly eow quincena quincenal quinzena quinzenal quinzaine quindicinale zweiwochentlich"
    " tweewekelijks",
    MONTH: "m mo month months monthly mes meses mensual mensal mois mensuel mensuelle monat monate monatlich mese mesi"
    " mensile maand maanden maandelijks bulan bulanan",
    3 * MONTH: "quarter quarterly trimestre trimestral trimestriel quartal vierteljahrlich kwartaal",
    52: "year yearly annual annually ano anual an annuel jahr jahrlich anno jaar tahun",
}
_WEEKS = {word: Fraction(weeks) for weeks, words in _PERIODS.items() for word in words.split()}
_NUMBERS = {"once": "1x", "twice": "2x", "thrice": "3x", "other": "2", "bi": "2", "second": "2", "third": "3"}
_NUMBERS |= {word: str(n) for n, word in enumerate(("one", "two", "three", "four", "five", "six"), start=1)}
_PER = r"(?:x|times?|visits?|calls?|days?|veces|vez|vezes|fois|mal|volte|keer|kali|/|per|a|por|par|pro|al|im|in)"
_EVERY = r"(?:every|each|cada|a cada|toutes les|tous les|chaque|alle|jede|ogni|elke|om de|setiap)"
_FORM = re.compile(
    rf"(?:(?P<visits>\d{{1,3}}) ?(?:{_PER} ?)+|(?P<times>\d{{1,3}}) (?={_EVERY}))?(?:{_EVERY} )?"
    r"(?:(?P<count>\d{1,3})(?:st|nd|rd|th)? ?)?(?P<period>[a-z]+)"
)


class StatedRhythm(NamedTuple):
    """So many visits in every so-manyth week; None is every day. `monthly`: a month was taken as `MONTH` weeks."""

    frequency: int | None
    every: int
    monthly: bool = False


def rhythm_of(cell: Any) -> StatedRhythm:
    words = re.findall(r"[^\s-]+", folded(shown(cell)).replace("\xd7", "x").rstrip("."))
    form = _FORM.fullmatch(" ".join(_NUMBERS.get(word, word) for word in words))
    if not form or form["period"] not in _WEEKS or 0 in map(int, filter(None, form.groups()[:3])):
        raise BadCell('is no rhythm; write visits a week, or "every 2 weeks", "monthly" or "2x per month"')
    period = _WEEKS[form["period"]]
    weeks = period * int(form["count"] or 1)
    if weeks == _DAY:
        return StatedRhythm(None, 1)
    monthly = period % MONTH == 0
    if period == _DAY and weeks * 7 in (15, 30):
        # As people count a fortnight and a month.
        weeks, monthly = Fraction(round(weeks)), True
    rate = int(form["visits"] or form["times"] or 1) / weeks
    if 1 not in (rate.numerator, rate.denominator):
        fix = "write a whole number of visits a week, or one visit every so many weeks"
        raise BadCell(f"does not keep the same weekdays{', with a month as 4 weeks' * monthly}; {fix}")
    return StatedRhythm(rate.numerator, rate.denominator, monthly)


def is_rhythm(text: str) -> bool:
    """Single letters are too often something else."""
    return len(text) > 3 and attempt(rhythm_of, text) is not None


def period_in(words: list[str]) -> str | None:
    """The word of a header that names a period."""
    return next((word for word in reversed(words) if len(word) > 2 and word in _WEEKS), None)
