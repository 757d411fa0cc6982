"""Units as people write them."""

from typing import NamedTuple


class Unit(NamedTuple):
    """`size` is in kilograms, litres, minutes, kilometres or km/h."""

    kind: str
    name: str
    size: float = 1.0


CLOCK = Unit("time", "hh:mm")
MINUTES_SECONDS = Unit("time", "mm:ss")
_SPELLINGS = {
    Unit("weight", "kg"): "kg kgs kilo kilos kilogram kilograms kilogramos kilogrammes quilos quilogramas kilogramm"
    " chili кг 公斤 千克",
    Unit("weight", "t", 1000): "t tn tm ton tons tonne tonnes tonelada toneladas tonnen tonnellate 吨",
    Unit("weight", "g", 0.001): "g gr grams gramos gramas grammes",
    Unit("weight", "lb", 0.45359237): "lb lbs pounds libras",
    Unit("volume", "l"): "l lt lts litre litres liter liters litro litros litri",
    Unit("volume", "m3", 1000): "m3 cbm м3",
    Unit("volume", "ft3", 28.316846592): "ft3 cuft",
    Unit("pallets", "pallets"): "pallet pallets palet palets palette palettes palete paletes estibas tarimas paletten"
    " bancali pedane",
    Unit("boxes", "boxes"): "box boxes cases crates cajas caixas caisses cartons colis bultos parcels packages"
    " kartons kisten pakete colli scatole pakketten koli dus",
    Unit("units", "units"): "units unidades unites pieces piezas pcs uds stuck stueck stk pezzi stuks",
    Unit("time", "min"): "min mins mn minute minutes minuto minutos minuten minuti menit мин",
    Unit("time", "h", 60): "h hr hrs hs hour hours horas heures std stunden uren",
    Unit("time", "s", 1 / 60): "s sec secs second seconds segundos secondes sekunden secondi seconden detik",
    CLOCK: "hhmm hhmmss",
    MINUTES_SECONDS: "mmss",
    Unit("distance", "km"): "km kms kilometres kilometers kilometros quilometros kilometer chilometri км",
    Unit("distance", "m", 0.001): "m metres meters metros meter metri",
    Unit("distance", "mi", 1.609344): "mi mile miles millas milhas",
    Unit("speed", "km/h"): "kmh kph kmph",
    Unit("speed", "mph", 1.609344): "mph",
    Unit("speed", "km/min", 60): "kmmin",
    Unit("speed", "m/s", 3.6): "mps",
    Unit("money", "money"): "usd eur cop brl mxn gbp clp ars euros",
    Unit("angle", "degrees"): "deg degrees grados graus degres wgs84",
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
LOAD_KINDS = ("weight", "volume", "pallets", "boxes", "units")
# As alternatives in a pattern, the longest first.
TIME_UNITS = "|".join(sorted((word for word, unit in UNITS.items() if unit.kind == "time"), key=len, reverse=True))
