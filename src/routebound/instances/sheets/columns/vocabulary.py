"""What columns and sheets are called in English, Spanish, Portuguese and French.

`more_languages`, `trip_vocabulary` and the declarations of the plain columns add to them.
Each key is its own first name. Word order, case, accents and the words in `SMALL_WORDS` do not matter.
A name may stand under two keys: the cells then decide, and if they cannot, the key that lists it sooner has it.
"""

from routebound.core.problem.keys import Kind, keys_of_kind, plain_columns
from routebound.core.problem.parts import Customer, VehicleType
from routebound.instances.sheets.columns import more_languages as more
from routebound.instances.sheets.columns import trip_vocabulary

LABEL_KEYS = ("id", "name", "type", "plate")
POSITION_KEYS = ("lat", "lon", "x", "y", "position")
RHYTHM_KEYS = ("frequency", "monthly_visits", "every")
PARTS: dict[str, type[Customer | VehicleType]] = {"customers": Customer, "vehicles": VehicleType}
TEXT_KEYS = {key for part in PARTS.values() for key in keys_of_kind(part, Kind.TEXT, Kind.WORDS, Kind.BREAKS)}

SMALL_WORDS = {"de", "del", "da", "do", "du", "des", "d", "of", "the", "la", "le", "el", "l", "en", "in", "em"}
SMALL_WORDS |= more.SMALL_WORDS
# Dropped from a header that is not known with them.
PREFIXES = {
    *("total", "totale", "customer", "cust", "client", "cliente", "order", "pedido", "commande", "delivery"),
    *("entrega", "livraison", "stop", "store", "tienda", "loja", "site", "point", "punto", "ponto", "destination"),
    *("vehicle", "vehiculo", "veiculo", "vehicule", "truck", "camion", "depot", "gps", "geo", "decimal", "gross"),
    *("bruto", "brut", "estimated", "estimado", "avg", "average", "promedio", "media", "moyenne", "nb", "num"),
    *("destino", *more.PREFIXES),
}
LIMIT_WORDS = {"max", "maximum", "maximo"}
NOT_PREFIXES = {*LIMIT_WORDS, "unit", "tare", "tara", "per", "por", "par", "actual", "real"}
# Before a unit, these make a header a load: "Number of pallets".
COUNTING_WORDS = {"number", "no", "n", "nr", "count", "numero", "nombre", "anzahl", "aantal", "jumlah"}
# With one of these in its header, a column is not read from its cells: it is about something else.
ASIDE_WORDS = {
    *("break", "lunch", "closed", "pause", "pausa", "pauze", "almuerzo", "descanso", "mittagspause", "istirahat"),
    *("eta", "planned", "created", "updated", "preferred", "wunsch", "empty", "leergewicht", "pickup", "return"),
}
# Numbers under these headers are no rule of a plan, and raise no warning.
IDLE_WORDS = {
    *("phone", "tel", "telefono", "telefone", "telephone", "telefon", "telefoon", "telepon", "mobile", "fax", "id"),
    *("zip", "postal", "postcode", "plz", "cp", "cep", "code", "codigo", "year", "ano", "annee", "baujahr", "floor"),
    *("price", "precio", "preco", "prix", "preis", "prezzo", "prijs", "harga", "invoice", "factura", "revenue"),
    *("house", "hausnummer", "huisnummer", "rating"),
}
# The first key that has a word of a header takes it.
_CONTACT = {
    "notes": "notes note comment comments remark remarks instructions notas observaciones comentarios observacoes obs"
    " remarques commentaire commentaires bemerkung bemerkungen notiz hinweis opmerking opmerkingen catatan keterangan",
    "phone": "phone telephone tel mobile cell telefono telefone celular movil telefon telefonnummer handy cellulare"
    " telefoon telefoonnummer telepon whatsapp",
    "driver": "driver conductor chofer motorista chauffeur conducteur fahrer autista bestuurder sopir pengemudi",
    "street": "street calle rua logradouro rue strasse str via straat straatnaam jalan",
    "house_number": "house housenumber hausnummer hausnr huisnummer civico",
    "postcode": "postcode postal post zip zipcode cp cep plz postleitzahl cap",
    "town": "town city suburb municipality ciudad localidad municipio poblacion cidade ville commune ort stadt citta"
    " comune plaats woonplaats stad kota",
    "region": "state province region county provincia bundesland provincie provinsi",
    "country": "country pais pays land paese negara",
    "address": "address addr location direccion domicilio ubicacion endereco morada adresse anschrift lieferadresse"
    " indirizzo adres afleveradres alamat",
}
CONTACT_WORDS = {key: set(words.split()) for key, words in _CONTACT.items()}
ADDRESS_KEYS = ("address", "street", "house_number", "postcode", "town", "region", "country")
# The words that may stand in the header of an address.
_FILLERS = "line full home start name nombre nome nom code codigo no nr number and und y e et"
_FILLERS += " ship shipping to from billing pickup pick up drop off dropoff origin"
FILLERS = PREFIXES.union(_FILLERS.split(), SMALL_WORDS, *CONTACT_WORDS.values())


_ID = "code, codigo, cod, ref, reference, referencia, identifier, identificador, identifiant"
_NAME = "nombre, nome, nom"
_LAT = f"lat, latitude, latitud, {more.LAT}"
_LON = f"lon, lng, long, longitude, longitud, {more.LON}"
_HOME = "start, origin, home, base, garage, origen, inicio, salida, origem, origine, depart, partenza, awal"
_WINDOW = "window, time window, tw, ventana, ventana horaria, janela, fenetre, creneau, plage horaire, horario, horaire"
_START = "start, from, open, opens, begin, inicio, inicial, desde, apertura, abertura, debut, ouverture, min, early"
_END = "end, to, close, closes, fin, final, hasta, cierre, fim, ate, fechamento, fermeture, max, late"
_SHIFT = "shift, turno, jornada, work, poste"
_MAX = "max, maximum, maxima, maximo, maximale"
_TIME = "time, hora, heure"
_WEIGHT = "weight, peso, poids"
_VOLUME = "volume, volumen, vol, cubagem, cubicaje"
_CAPACITY = "capacity, cap, capacidad, capacidade, capacite, payload, carries, charge utile, carga util"
_LOAD = "load, carga, charge"
_GOODS = f"{_LOAD}, {_WEIGHT}, {_VOLUME}"
_DAYS = "days, day, dias, dia, jours, jour, weekdays, dias semana"
_PLATE = "placa, placas, matricula, patente, immatriculation, plaque, license plate, licence plate, registration"
_VEHICLE = "vehicle, vehiculo, veiculo, vehicule, truck, camion, caminhao, van"
_CUSTOMER = "customer, cliente, client, store, tienda, loja, magasin, shop, place, site, destinatario, razon social"
_DEPOT = "depot, deposito, warehouse, almacen, bodega, armazem, entrepot, base, cd, cedi, hub, centro distribucion"
_SKILLS = "skill, equipment, habilidades, equipamiento, equipamento, competences, equipement, qualifikationen"
_PAY = "cost, wage, rate, pay, driver cost, costo, coste, custo, cout, kosten"
_PER_TIME = "per hour, hour, per h, per hr, per minute, per min, por hora, hora, par heure, heure, pro stunde, per uur"
_OVERTIME = "overtime, horas extra, hora extra, heures supplementaires, uberstunden"
_BREAK = (
    "break, lunch, lunch break, almuerzo, descanso, comida, almoco, pausa, pause, pause dejeuner, mittagspause, pauze"
)


def _each(firsts: str, seconds: str) -> str:
    return ", ".join(f"{first} {second}" for first in firsts.split(", ") for second in seconds.split(", "))


_HOURS = {
    "windows": f"{_WINDOW}, time windows, ventanas, janelas, horarios, horaires, hours, opening hours, franja horaria,"
    "franja, horario atencion, horario funcionamento, heures ouverture, horaires ouverture, time slot",
    "opens": "start, from, open, opening, opening time, earliest, earliest time, earliest arrival, ready, ready time,"
    "inicio, desde, de,"
    f"abre, apertura, abertura, debut, ouverture, {_each(_WINDOW + ', ' + _TIME, _START)}",
    "closes": "end, to, until, close, closing, closing time, latest, latest time, latest arrival, due, due time,"
    "due date, deadline, deliver by, arrive by,"
    f"fin, hasta, a, cierra, cierre, fim, ate, fechamento, fermeture, {_each(_WINDOW + ', ' + _TIME, _END)}",
}
_PLACE = {
    "id": f"{_ID}, no, n, nr, number, numero, order, node",
    "name": f"{_NAME}, {_CUSTOMER}, stop, punto, ponto, destination, destino",
    "lat": _LAT,
    "lon": _LON,
    "x": "xcoord, x coord, x coordinate, coordenada x, easting",
    "y": "ycoord, y coord, y coordinate, coordenada y, northing",
    "position": "coordinates, coords, coordenadas, coordonnees, gps, location, ubicacion, localizacao, localisation,"
    f"geolocation, geometry, wkt, latlng, latlon, x y, {_each(_LAT, _LON)}",
    **_HOURS,
}
_CUSTOMERS = _PLACE | {
    "place_id": "",
    "type": "kind, role, tipo",
    "is_depot": "depot, deposito, es deposito, e deposito, est depot",
    "demand": f"demanda, demande, quantity, qty, cantidad, quantidade, qtd, quantite, qte, {_LOAD}, {_WEIGHT},"
    f"{_VOLUME}, {_each('demand, demanda, demande, ' + _LOAD, _WEIGHT + ', ' + _VOLUME)}",
    "service": "servicio, servico, duration, duracion, duracao, duree, unloading, descarga, atendimento, dechargement,"
    + _each("time, duration", "service, unloading, unload, stop, dwell, visit")
    + ","
    + _each("tiempo, tempo, duracion, duracao", "servicio, servico, descarga, atencion, atendimento, parada, visita")
    + ","
    + _each("temps, duree", "service, dechargement, arret, visite"),
    "preferred": "preferred window, horario preferido, ventana preferida, janela preferida, creneau prefere",
    "preferred_from": _each("preferred, preferido, prefere, preferred window", _START),
    "preferred_to": _each("preferred, preferido, prefere, preferred window", _END),
    "vehicles": "allowed vehicles, vehiculos, vehiculos permitidos, veiculos, veiculos permitidos, vehicules,"
    "vehicules autorises",
    "skills": f"{_SKILLS}, {_each('required, needed, requeridas, requises', _SKILLS + ', skills')},"
    "needs, requires, requirements, requisitos",
    "priority": "prio, prioridad, prioridade, priorite, prioritat, prioritaet, priorita, prioriteit, prioritas",
    "frequency": "visits, visits per week, frecuencia, visitas, frequencia, frequence, visites,"
    "frecuencia semanal, frequencia semanal, weekly frequency, frecuencia visita, visit frequency,"
    "call frequency, rhythm, cadence, how often, visit cycle, periodicidad, periodicidade, rythme, rhythmus, turnus,"
    "visits per month, visits a month, monthly visits, monthly frequency,"
    " calls per month, visitas por mes, visites par mois",
    "every": "every weeks, every n weeks, weeks between visits, interval weeks, cada semanas, wochenrhythmus",
    "rep": "sales rep, representative, sales representative, salesperson, salesman, merchandiser, account manager,"
    "rep name, rep id, assigned rep, assigned to, vendedor, representante, promotor, commercial, representant,"
    "vertreter, aussendienst, agente, vertegenwoordiger",
    "min_gap": "minimum gap, separacion minima, intervalo minimo, ecart minimum",
    "patterns": "pattern, patron, patrones, padrao, padroes",
    "days": f"{_DAYS}, {_each(_DAYS, 'visit, visita, visite, passage, reparto')}",
    "open_days": _each(_DAYS, "open, opening, allowed, available, permitidos, disponibles, apertura, ouverture"),
    "windows_by_day": "",
    "visit_cost": "costo visita, custo visita, cout visite",
    "daily_demand": "demanda diaria, demande quotidienne",
}
_VEHICLES = {
    "id": f"{_ID}, {_each(_VEHICLE, 'number, no, nr, n, numero')}",
    "plate": f"{_PLATE}, plate number, plaque immatriculation, numero placa",
    "name": f"{_NAME}, {_VEHICLE}",
    "type": "tipo, model, modelo, modele, class",
    "count": "number, quantity, qty, available, vehicles, cantidad, disponibles, vehiculos, quantidade, qtd, veiculos,"
    "quantite, number vehicles, numero vehiculos, cantidad vehiculos, numero veiculos, nombre vehicules,"
    "units, unidades, nombre, vehicle number",
    "capacity": f"{_CAPACITY}, {_GOODS}, {_each(_MAX, _CAPACITY)}, {_each(_MAX, _GOODS)}, {_each(_CAPACITY, _GOODS)}",
    "distance_cost": "variable cost, costo variable, coste variable, custo variavel, cout variable, cost per distance,"
    + _each("cost, costo, coste, custo, cout", "km, per km, por km, par km, au km, mile, per mile"),
    "speed": "velocidad, velocidade, vitesse",
    "depot": f"{_DEPOT}, home, depot id, start depot",
    "lat": f"{_LAT}, {_each(_LAT, _HOME)}",
    "lon": f"{_LON}, {_each(_LON, _HOME)}",
    "x": _each("x", _HOME),
    "y": _each("y", _HOME),
    "position": f"coordinates, coordenadas, {_each('position, coordinates, coordenadas', _HOME)}",
    "windows": f"{_SHIFT}, working hours, {_HOURS['windows']}",
    "opens": f"{_HOURS['opens']}, {_each(_SHIFT, _START)}, departure, salida, hora salida, saida, depart",
    "closes": f"{_HOURS['closes']}, {_each(_SHIFT, _END)}, return, regreso, hora regreso, retorno, retour",
    "days": f"{_DAYS}, {_each(_DAYS, 'working, available, operacion, disponibles, trabalho, travail')}",
    "max_distance": f"range, autonomia, autonomie, {_each(_MAX, 'distance, distancia, km')}",
    "max_duration": _each(
        _MAX, "duration, duracion, duracao, duree, time, tiempo, tempo, temps, hours, horas, jornada"
    ),
    "max_stops": _each(
        _MAX, "stops, customers, deliveries, drops, paradas, clientes, entregas, arrets, stopps, fermate"
    ),
    "time_cost": f"{_each(_PAY, _PER_TIME)}, hourly rate, hourly wage, hourly cost, hourly pay,"
    "driver hourly rate, wage, wages, stundenlohn, stundensatz,"
    "uurloon, uurtarief, taux horaire, cout horaire, costo orario",
    "regular_duration": "regular hours, regular time, normal hours, standard hours, contract hours, overtime after,"
    "overtime from, jornada ordinaria, horas ordinarias, horas normais, heures normales, regelarbeitszeit",
    "overtime_cost": f"{_each(_OVERTIME, _PAY + ', premium, surcharge')},"
    f"{_each(_OVERTIME, _each(_PAY + ', premium', _PER_TIME))},"
    f"{_each(_OVERTIME, 'per hour, per minute')}, uberstundenzuschlag",
    "end_depot": f"ends at, finishes at, {_each(_DEPOT, 'end, finish, final, fin, fim, llegada, arrivee')},"
    "enddepot, einddepot",
    "returns": "round trip, return to depot, returns to depot, return to base, regresa, vuelve, retorna, ruckkehr",
    "open_route": "open ended, one way, ruta abierta, rota aberta, tournee ouverte",
    "breaks": f"{_BREAK}, {_each(_BREAK, 'window, time, hours, horario')}",
    "break_from": _each(_BREAK, "start, from, earliest, begin, inicio, desde, debut, von"),
    "break_to": _each(_BREAK, "to, until, end, latest, fin, hasta, fim, ate, bis"),
    "break_duration": _each(_BREAK, "duration, length, minutes, duracion, duracao, duree, dauer"),
    "skills": f"{_SKILLS}, capabilities",
}
_COLUMNS = {
    "customers": _CUSTOMERS,
    "depots": _PLACE | {"name": f"{_NAME}, {_DEPOT}"},
    "vehicles": _VEHICLES,
    "legs": {
        "from": "origin, origen, origem, origine, desde, de, from id, source",
        "to": "destination, destino, hasta, a, para, vers, to id, target",
        "distances": "distance, distancia, km",
        "durations": "duration, time, travel time, duracion, tiempo, duracao, tempo, duree, temps, minutes",
    },
    "routes": {
        "day": "dia, jour",
        "week": "semana, semaine, woche, settimana",
        "unit": "",
        "route": "ruta, rota, tournee, trip, tour, viaje, route id, route number, route no",
        "vehicle": f"{_VEHICLE}, plate, {_PLATE}, {_each(_VEHICLE, 'id, type')}",
        "stop": "position, sequence, seq, order, orden, ordem, ordre, secuencia, sequencia, parada, arret, stop number",
        "id": _ID,
        "name": f"{_NAME}, {_CUSTOMER}",
        "arrival": "",
        "departure": "",
        "activity": "",
    },
}


def _names_by_key(role: str) -> dict[str, str]:
    plain = {key: column.headers for key, column in plain_columns(PARTS[role]).items()} if role in PARTS else {}
    sources = (_COLUMNS[role], plain, more.COLUMNS.get(role, {}), trip_vocabulary.COLUMNS.get(role, {}))
    return {key: ", ".join(filter(None, (names.get(key) for names in sources))) for keys in sources for key in keys}


COLUMNS = {role: _names_by_key(role) for role in _COLUMNS}
# Keys that no header means by being their name. They are for `--column`, and for the reader's own proposals.
OTHER_KEYS = {role: [*CONTACT_WORDS] for role in ("customers", "depots", "vehicles")}
# With this in front, these keys describe where a row's load is picked up.
ORIGIN = "from_"
ORIGIN_KEYS = ("name", "place_id", *POSITION_KEYS, *ADDRESS_KEYS, "opens", "closes", "windows", "service", "phone")
OTHER_KEYS["customers"] += ["rank", "monthly_visits", *(ORIGIN + key for key in ORIGIN_KEYS)]
LOAD_WORDS = dict.fromkeys(f"{_WEIGHT}, {more.WEIGHT}".split(", "), "weight")
LOAD_WORDS |= dict.fromkeys(_VOLUME.split(", "), "volume")
DEPOT_WORDS = set(f"{_DEPOT}, {more.DEPOT}".split(", "))
PLACE_WORDS = {*f"{_CUSTOMER}, {more.CUSTOMER}".split(", "), "location", "destination", "destino", "kundennummer"}
TOTAL_WORDS = (
    r"(grand |gran |sub-? ?)?(totals?|totales?|totais|totaux|totaal|sum|suma|soma|somme|summe|gesamt)( general| geral)?"
)
_TITLES = {
    "instructions": "instructions instrucciones instrucoes readme help notes notas leeme ayuda aide",
    "settings": "settings",
    "distances": "distances distance distancias distancia",
    "durations": "durations duration times tiempos tempos temps duraciones duracoes durees",
    "vehicles": "vehicles vehicle fleet trucks vans vehiculos flota camiones veiculos frota vehicules flotte camions"
    " people reps staff team salespeople merchandisers vendedores commerciaux",
    "depots": "depots depot depositos deposito warehouses almacenes bodegas armazens entrepots",
    "customers": "customers customer clients clientes stops orders deliveries pedidos entregas livraisons commandes",
    "routes": "routes rutas rotas tournees",
}
TITLES = {role: f"{names} {more.TITLES.get(role, '')}" for role, names in _TITLES.items()}
