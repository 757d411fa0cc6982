"""What columns and sheets are called in English, Spanish, Portuguese, French, German, Italian, Dutch and Indonesian.

The declarations of the plain columns add to these. Words that mean something else in another language are left to the
cells: Dutch "van" and "tot", German "Breite".
Each key is its own first name. Word order, case, accents and the words in `SMALL_WORDS` do not matter.
A name may stand under two keys: the cells then decide, and if they cannot, the key that lists it sooner has it.
"""

from routebound.core.problem.keys import Kind, keys_of_kind, plain_columns
from routebound.core.problem.parts import Customer, VehicleType


def _words(text: str) -> set[str]:
    return set(text.replace(",", " ").split())


def _each(firsts: str, seconds: str) -> str:
    return ", ".join(f"{first} {second}" for first in firsts.split(", ") for second in seconds.split(", "))


LABEL_KEYS = ("id", "name", "type", "plate")
POSITION_KEYS = ("lat", "lon", "x", "y", "position")
RHYTHM_KEYS = ("frequency", "monthly_visits", "every")
PARTS: dict[str, type[Customer | VehicleType]] = {"customers": Customer, "vehicles": VehicleType}
TEXT_KEYS = {key for part in PARTS.values() for key in keys_of_kind(part, Kind.TEXT, Kind.WORDS, Kind.BREAKS)}

SMALL_WORDS = _words("de del da do du des d of the la le el l en in em der di della il het")
# Dropped from a header that is not known with them.
PREFIXES = _words(
    "total totale customer cust client cliente order pedido commande delivery entrega livraison stop store tienda loja"
    " site point punto ponto destination vehicle vehiculo veiculo vehicule truck camion depot gps geo decimal gross"
    " bruto brut estimated estimado avg average promedio media moyenne nb num destino gesamt kunde kunden auftrag"
    " lieferung fahrzeug ordine consegna veicolo totaal klant levering voertuig pelanggan pesanan pengiriman kendaraan"
)
LIMIT_WORDS = {"max", "maximum", "maximo"}
NOT_PREFIXES = {*LIMIT_WORDS, "unit", "tare", "tara", "per", "por", "par", "actual", "real"}
# Before a unit, these make a header a load: "Number of pallets".
COUNTING_WORDS = {"number", "no", "n", "nr", "count", "numero", "nombre", "anzahl", "aantal", "jumlah"}
# With one of these in its header, a column is not read from its cells: it is about something else.
ASIDE_WORDS = _words("break lunch closed pause pausa pauze almuerzo descanso mittagspause istirahat eta planned")
ASIDE_WORDS |= _words("created updated preferred wunsch empty leergewicht pickup return")
# Whatever stands under these headers is for the accounts, and raises no warning.
BILLING_WORDS = _words("price precio preco prix preis prezzo prijs harga invoice factura revenue payment paid pago")
BILLING_WORDS |= _words("pagamento paiement zahlung zahlungsart betaling pembayaran currency")
# Nor do numbers under these.
IDLE_WORDS = BILLING_WORDS | _words(
    "phone tel telefono telefone telephone telefon telefoon telepon mobile fax id zip postal postcode plz cp cep code"
    " codigo year ano annee baujahr floor house hausnummer huisnummer rating"
)
# Beside a column of pickups, one of these alone heads the demand.
DELIVERY_WORDS = _words("delivery deliveries deliver delivered drop dropoff entrega entregas livraison lieferung")
DELIVERY_WORDS |= _words("consegna levering leveren pengiriman")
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
CONTACT_WORDS = {key: _words(words) for key, words in _CONTACT.items()}
ADDRESS_KEYS = ("address", "street", "house_number", "postcode", "town", "region", "country")
# The words that may stand in the header of an address.
_FILLERS = "line full home start name nombre nome nom code codigo no nr number and und y e et"
_FILLERS += " ship shipping to from billing pickup pick up drop off dropoff origin"
FILLERS = PREFIXES.union(_FILLERS.split(), SMALL_WORDS, *CONTACT_WORDS.values())

_ID = "code, codigo, cod, ref, reference, referencia, identifier, identificador, identifiant, kennung, codice, kode"
_NAME = "nombre, nome, nom, bezeichnung, naam, nama"
_LAT = "lat, latitude, latitud, breitengrad, latitudine, breedtegraad, lintang, garis lintang"
_LON = "lon, lng, long, longitude, longitud, langengrad, laengengrad, longitudine, lengtegraad, bujur, garis bujur"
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
_PLATE = "placa, placas, matricula, patente, immatriculation, plaque, license plate, licence plate, registration,"
_PLATE += "kennzeichen, kfz kennzeichen, targa, kenteken, plat, plat nomor, no plat, nopol, no polisi, nomor polisi"
_VEHICLE = "vehicle, vehiculo, veiculo, vehicule, truck, camion, caminhao, van"
_ANY_VEHICLE = f"{_VEHICLE}, fahrzeug, lkw, veicolo, mezzo, automezzo, voertuig, wagen, kendaraan, truk"
_CUSTOMER = "customer, cliente, client, store, tienda, loja, magasin, shop, place, site, destinatario, razon social"
_CUSTOMER += ", kunde, empfanger, filiale, negozio, ragione sociale, klant, winkel, pelanggan, toko"
_DEPOT = "depot, deposito, warehouse, almacen, bodega, armazem, entrepot, base, cd, cedi, hub, centro distribucion"
_SKILLS = "skill, equipment, habilidades, equipamiento, equipamento, competences, equipement, qualifikationen"
_PAY = "cost, wage, rate, pay, driver cost, costo, coste, custo, cout, kosten"
_PER_TIME = "per hour, hour, per h, per hr, per minute, per min, por hora, hora, par heure, heure, pro stunde, per uur"
_OVERTIME = "overtime, horas extra, hora extra, heures supplementaires, uberstunden"
_BREAK = "break, lunch, lunch break, almuerzo, descanso, comida, almoco, pausa, pause, pause dejeuner"
_BREAK += ", mittagspause, pauze"
_PICKUP = (
    "pickup, pick up, pickups, collection, collections, collect, return, returns, empties, empty, backhaul, recogida,"
    " recoleccion, devolucion, devoluciones, coleta, recolha, devolucao, ramasse, collecte, enlevement, retour,"
    " retours, abholung, retoure, retouren, leergut, ritiro, resi, reso, ophalen, emballage, retur, penjemputan"
)
_PICKED_UP = _PICKUP.replace(" empty,", "")  # "Empty weight" is a tare
_AMOUNT = "quantity, qty, load, amount, demand, weight, volume, cantidad, carga, peso, volumen, quantidade, quantite"
_AMOUNT += ", poids, menge, gewicht, quantita, aantal, jumlah, berat"
_SOURCE = "location, place, point, stop, site, id, customer"
_TRIPS = "trips, rounds, runs, loads, viajes, vueltas, viagens, voyages, rotations, tours, touren, fahrten, viaggi"
_TRIPS += ", giri, ritten, rit, ritase"
_MOST = "max, maximum, maximo, maximale, massimo, maximaal, maksimum, allowed"
_DAILY = "per day, a day, daily, por dia, par jour, pro tag, al giorno, per dag, per hari"
_RELOAD = "reload, reloading, refill, recarga, recarregamento, rechargement, nachladen, ricarico, herladen, muat ulang"
# German, Italian, Dutch and Indonesian words combine only with each other: "Max Arbeitszeit" is no end of a shift.
_MORE_WINDOW = "zeitfenster, lieferfenster, finestra, finestra oraria, orario, tijdvenster, venster, jendela waktu"
_MORE_SHIFT = "schicht, arbeitszeit, turno, dienst, werktijd, jam kerja"
_MORE_START = "von, ab, start, beginn, anfang, inizio, dalle, van, vanaf, begin, mulai, awal"
_MORE_END = "bis, ende, fine, alle, tot, eind, einde, selesai, akhir"
_MORE_WEIGHT = "gewicht, gesamtgewicht, berat"
_MORE_DAYS = "tage, wochentage, giorni, dagen, hari"
_ANY_DEPOT = f"{_DEPOT}, lager, magazzino, magazijn, gudang, depo"

_HOURS = {
    "windows": f"{_WINDOW}, time windows, ventanas, janelas, horarios, horaires, hours, opening hours, franja horaria,"
    "franja, horario atencion, horario funcionamento, heures ouverture, horaires ouverture, time slot,"
    f"{_MORE_WINDOW}, offnungszeiten, oeffnungszeiten, orari, fascia oraria, openingstijden, jam operasional",
    # "Ready" is no release: it opens a window, as in Solomon's files.
    "opens": "start, from, open, opening, opening time, earliest, earliest time, earliest arrival, ready, ready time,"
    f"inicio, desde, de, abre, apertura, abertura, debut, ouverture, {_each(_WINDOW + ', ' + _TIME, _START)},"
    "von, beginn, fruhestens, offnet, inizio, dalle, ora inizio, ora apertura, vanaf, begintijd, starttijd,"
    f"openingstijd, buka, jam buka, waktu buka, jam mulai, {_each(_MORE_WINDOW, _MORE_START)}",
    "closes": "end, to, until, close, closing, closing time, latest, latest time, latest arrival, due, due time,"
    "due date, deadline, deliver by, arrive by, fin, hasta, a, cierra, cierre, fim, ate, fechamento, fermeture,"
    f"{_each(_WINDOW + ', ' + _TIME, _END)}, bis, ende, spatestens, schliesst, chiusura, ora fine, ora chiusura,"
    f"eindtijd, sluitingstijd, tutup, jam tutup, waktu tutup, jam selesai, {_each(_MORE_WINDOW, _MORE_END)}",
}
_PLACE = {
    "id": f"{_ID}, no, n, nr, number, numero, order, node, nummer, kundennummer, kundennr, auftragsnummer,"
    "klantnummer, klantnr, ordernummer, nomor",
    "name": f"{_NAME}, {_CUSTOMER}, stop, punto, ponto, destination, destino, kundenname, klantnaam",
    "lat": _LAT,
    "lon": _LON,
    "x": "xcoord, x coord, x coordinate, coordenada x, easting",
    "y": "ycoord, y coord, y coordinate, coordenada y, northing",
    "position": "coordinates, coords, coordenadas, coordonnees, gps, location, ubicacion, localizacao, localisation,"
    f"geolocation, geometry, wkt, latlng, latlon, x y, {_each(_LAT, _LON)}, koordinaten, coordinate, coordinaten,"
    "koordinat",
    **_HOURS,
}
_CUSTOMERS = _PLACE | {
    "place_id": "",
    "type": "kind, role, tipo, typ, soort, jenis, tipe",
    "is_depot": "depot, deposito, es deposito, e deposito, est depot",
    "demand": f"demanda, demande, quantity, qty, cantidad, quantidade, qtd, quantite, qte, {_GOODS},"
    f"{_each('demand, demanda, demande, ' + _LOAD, _WEIGHT + ', ' + _VOLUME)}, {_MORE_WEIGHT}, bedarf, menge,"
    "liefermenge, ladung, domanda, quantita, carico, vraag, hoeveelheid, aantal, lading, permintaan, jumlah, muatan",
    "service": "servicio, servico, duration, duracion, duracao, duree, unloading, descarga, atendimento, dechargement,"
    + _each("time, duration", "service, unloading, unload, stop, dwell, visit,")
    + _each("tiempo, tempo, duracion, duracao", "servicio, servico, descarga, atencion, atendimento, parada, visita,")
    + _each("temps, duree", "service, dechargement, arret, visite,")
    + "servicezeit, standzeit, entladezeit, stoppzeit, dauer, servizio, tempo servizio, tempo scarico, sosta, durata,"
    "servicetijd, lostijd, stoptijd, waktu layanan, waktu pelayanan, waktu bongkar, durasi",
    "preferred": "preferred window, horario preferido, ventana preferida, janela preferida, creneau prefere",
    "preferred_from": _each("preferred, preferido, prefere, preferred window", _START),
    "preferred_to": _each("preferred, preferido, prefere, preferred window", _END),
    "vehicles": "allowed vehicles, vehiculos, vehiculos permitidos, veiculos, veiculos permitidos, vehicules,"
    "vehicules autorises, fahrzeuge, veicoli, voertuigen",
    "skills": f"{_SKILLS}, {_each('required, needed, requeridas, requises', _SKILLS + ', skills')},"
    "needs, requires, requirements, requisitos",
    "priority": "prio, prioridad, prioridade, priorite, prioritat, prioritaet, priorita, prioriteit, prioritas",
    "frequency": "visits, visits per week, frecuencia, visitas, frequencia, frequence, visites, frecuencia semanal,"
    "frequencia semanal, weekly frequency, frecuencia visita, visit frequency, call frequency, rhythm, cadence,"
    "how often, visit cycle, periodicidad, periodicidade, rythme, rhythmus, turnus, visits per month, visits a month,"
    "monthly visits, monthly frequency, calls per month, visitas por mes, visites par mois, haufigkeit, frequenz,"
    "besuche, frequenza, frequentie, bezoeken, frekuensi, kunjungan",
    "every": "every weeks, every n weeks, weeks between visits, interval weeks, cada semanas, wochenrhythmus",
    "rep": "sales rep, representative, sales representative, salesperson, salesman, merchandiser, account manager,"
    "rep name, rep id, assigned rep, assigned to, vendedor, representante, promotor, commercial, representant,"
    "vertreter, aussendienst, agente, vertegenwoordiger",
    "min_gap": "minimum gap, separacion minima, intervalo minimo, ecart minimum",
    "patterns": "pattern, patron, patrones, padrao, padroes",
    "days": f"{_DAYS}, {_each(_DAYS, 'visit, visita, visite, passage, reparto')}, {_MORE_DAYS}, liefertage,"
    "besuchstage, leverdagen, bezorgdagen, hari kunjungan",
    "open_days": _each(_DAYS, "open, opening, allowed, available, permitidos, disponibles, apertura, ouverture"),
    "windows_by_day": "",
    "visit_cost": "costo visita, custo visita, cout visite",
    "daily_demand": "demanda diaria, demande quotidienne",
    "release": "release time, released, released at, release at, goods ready, goods ready at, goods ready time,"
    "goods available, goods available from, ready at depot, available at depot, ready to load, ready to ship,"
    "ready for loading, ready for dispatch, liberacion, hora liberacion, mercancia lista, mercancia disponible,"
    "liberacao, hora liberacao, mercadoria pronta, marchandise prete, mise a disposition, heure mise a disposition,"
    "freigabe, freigabezeit, bereitstellung, bereitstellungszeit, ware bereit, versandbereit, merce pronta,"
    "ora rilascio, vrijgave, vrijgavetijd, goederen gereed, barang siap",
    "pickup": f"{_PICKUP}, to collect, to pick up, picked up, collected, returned, abholmenge, retourmenge,"
    f"{_each(_PICKED_UP, _AMOUNT)}",
    "pickup_from": "pick up from, picked up from, picked up at, pickup at, pick up at, collect from, collect at,"
    f"collected from, load at, loaded at, ship from, goods from, {_each('pickup, pick up, collection', _SOURCE)},"
    "recoger en, punto recogida, lugar recogida, coletar em, local coleta, ponto coleta, lieu enlevement,"
    "lieu chargement, enlever chez, abholort, abholung bei, ladestelle, luogo ritiro, ritiro presso, ophalen bij,"
    "ophaallocatie, ambil dari, lokasi jemput",
}
_VEHICLES = {
    "id": f"{_ID}, {_each(_VEHICLE, 'number, no, nr, n, numero')}, fahrzeugnummer, voertuignummer, nummer, nomor,"
    "number, numero, no, nr",
    "plate": f"{_PLATE}, plate number, plaque immatriculation, numero placa",
    "name": f"{_NAME}, {_ANY_VEHICLE}",
    "type": "tipo, model, modelo, modele, class, typ, fahrzeugtyp, modell, modello, soort, voertuigtype, jenis, tipe",
    "count": "number, quantity, qty, available, vehicles, cantidad, disponibles, vehiculos, quantidade, qtd, veiculos,"
    "quantite, number vehicles, numero vehiculos, cantidad vehiculos, numero veiculos, nombre vehicules, units,"
    "unidades, nombre, vehicle number, anzahl, anzahl fahrzeuge, quantita, numero veicoli, numero mezzi, aantal,"
    "aantal voertuigen, jumlah",
    "capacity": f"{_CAPACITY}, {_GOODS}, {_each(_MAX, _CAPACITY)}, {_each(_MAX, _GOODS)}, {_each(_CAPACITY, _GOODS)},"
    f"{_MORE_WEIGHT}, kapazitat, kapazitaet, nutzlast, zuladung, ladekapazitat, ladevolumen, capacita, portata,"
    "capaciteit, laadvermogen, kapasitas, daya angkut, muatan",
    "fixed_cost": "fixkosten, costo fisso, vaste kosten, biaya tetap",
    "distance_cost": "variable cost, costo variable, coste variable, custo variavel, cout variable, cost per distance,"
    + _each("cost, costo, coste, custo, cout", "km, per km, por km, par km, au km, mile, per mile,")
    + "kosten pro km, kosten je km, costo al km, kosten per km, biaya per km",
    "speed": "velocidad, velocidade, vitesse, geschwindigkeit, velocita, snelheid, kecepatan",
    "depot": f"{_ANY_DEPOT}, home, depot id, start depot, standplaats",
    "lat": f"{_LAT}, {_each(_LAT, _HOME)}",
    "lon": f"{_LON}, {_each(_LON, _HOME)}",
    "x": _each("x", _HOME),
    "y": _each("y", _HOME),
    "position": f"coordinates, coordenadas, {_each('position, coordinates, coordenadas', _HOME)}",
    "windows": f"{_SHIFT}, working hours, {_HOURS['windows']}, {_MORE_SHIFT}",
    "opens": f"{_HOURS['opens']}, {_each(_SHIFT, _START)}, departure, salida, hora salida, saida, depart,"
    f"{_each(_MORE_SHIFT, _MORE_START)}, schichtbeginn, abfahrt, partenza, vertrek, berangkat",
    "closes": f"{_HOURS['closes']}, {_each(_SHIFT, _END)}, return, regreso, hora regreso, retorno, retour,"
    f"{_each(_MORE_SHIFT, _MORE_END)}, schichtende, ruckkehr, rientro, terugkomst, kembali",
    "days": f"{_DAYS}, {_each(_DAYS, 'working, available, operacion, disponibles, trabalho, travail')},"
    f"{_MORE_DAYS}, einsatztage, werkdagen, hari kerja",
    "max_distance": f"range, autonomia, autonomie, {_each(_MAX, 'distance, distancia, km')}, reichweite,"
    "max strecke, distanza massima, max afstand, actieradius, jarak maksimum",
    "max_duration": _each(_MAX, "duration, duracion, duracao, duree, time, tiempo, tempo, temps, hours, horas, jornada")
    + ", max dauer, durata massima, max duur, durasi maksimum",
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
    "max_trips": f"{_each(_TRIPS, _MOST)}, {_each(_TRIPS, _DAILY)}, {_each('max trips, maximum trips', _DAILY)},"
    "trip limit, trips per route, trips per shift, max number trips, number trips, numero viajes, numero viagens,"
    "nombre rotations, anzahl touren, numero viaggi, aantal ritten, jumlah rit, trips, viajes, viagens, rotations,"
    "touren, fahrten, viaggi, ritten, ritase",
    "reload_depots": f"{_each(_RELOAD, 'depot, depots, at, location, locations, points, deposito, depositos')},"
    "reloads at, may reload at, puntos recarga, nachladedepot, nachladeort, herlaaddepot, gudang muat ulang",
    "reload_time": f"{_each(_RELOAD, 'time, duration, tiempo, tempo, temps, duree, waktu')}, {_RELOAD},"
    "turnaround, turnaround time, loading time, tiempo carga, tempo carregamento, temps chargement, nachladezeit,"
    "beladezeit, ladezeit, tempo carico, herlaadtijd, laadtijd, waktu muat",
}
COLUMNS = {
    "customers": _CUSTOMERS,
    "depots": _PLACE | {"name": f"{_NAME}, {_ANY_DEPOT}"},
    "vehicles": _VEHICLES,
    "legs": {
        "from": "origin, origen, origem, origine, desde, de, from id, source, von, da, van, dari, asal",
        "to": "destination, destino, hasta, a, para, vers, to id, target, nach, naar, ke, tujuan",
        "distances": "distance, distancia, km, entfernung, distanz, distanza, afstand, jarak",
        "durations": "duration, time, travel time, duracion, tiempo, duracao, tempo, duree, temps, minutes, dauer,"
        "fahrzeit, durata, reistijd, duur, waktu, durasi",
    },
    "routes": {
        "day": "dia, jour, tag, giorno, dag, hari",
        "week": "semana, semaine, woche, settimana",
        "route": "ruta, rota, tournee, trip, tour, viaje, route id, route number, route no, giro, rit, rute",
        "vehicle": f"{_ANY_VEHICLE}, plate, {_PLATE}, {_each(_VEHICLE, 'id, type')}",
        "stop": "position, sequence, seq, order, orden, ordem, ordre, secuencia, sequencia, parada, arret,"
        "stop number, reihenfolge, sequenza, volgorde, urutan",
        "id": _ID,
        "name": f"{_NAME}, {_CUSTOMER}",
        **dict.fromkeys(("unit", "arrival", "departure", "activity"), ""),
    },
}
for _role, _part in PARTS.items():
    for _key, _column in plain_columns(_part).items():
        COLUMNS[_role][_key] = f"{COLUMNS[_role].get(_key, '')}, {_column.headers}"

# Keys that no header means by being their name. They are for `--column`, and for the reader's own proposals.
OTHER_KEYS = {role: [*CONTACT_WORDS] for role in ("customers", "depots", "vehicles")}
# With this in front, these keys describe where a row's load is picked up.
ORIGIN = "from_"
ORIGIN_KEYS = ("name", "place_id", *POSITION_KEYS, *ADDRESS_KEYS, "opens", "closes", "windows", "service", "phone")
OTHER_KEYS["customers"] += ["rank", "monthly_visits", *(ORIGIN + key for key in ORIGIN_KEYS)]
# Their headers stand over all sorts of columns, so they are judged after the other keys.
TRIP_KEYS = ("release", "pickup", "pickup_from", "max_trips", "reload_depots", "reload_time")
# With one of these, a number of trips is a limit. Without, it may count those that were driven.
TRIP_LIMIT_WORDS = _words(f"{_MOST}, {_DAILY}, limit")
RELOAD_WORDS = {*_RELOAD.split(", "), "(reload)"}
LOAD_WORDS = dict.fromkeys(_words(f"{_WEIGHT}, {_MORE_WEIGHT}"), "weight")
LOAD_WORDS |= dict.fromkeys(_words(_VOLUME), "volume")
DEPOT_WORDS = set(_ANY_DEPOT.split(", "))
PLACE_WORDS = {*_CUSTOMER.split(", "), "location", "destination", "destino", "kundennummer"}
TOTAL_WORDS = (
    r"(grand |gran |sub-? ?)?(totals?|totales?|totais|totaux|totaal|sum|suma|soma|somme|summe|gesamt)( general| geral)?"
)
TITLES = {
    "instructions": "instructions instrucciones instrucoes readme help notes notas leeme ayuda aide anleitung hinweise"
    " istruzioni instructies petunjuk",
    "settings": "settings",
    "distances": "distances distance distancias distancia entfernungen distanzen distanze afstanden jarak",
    "durations": "durations duration times tiempos tempos temps duraciones duracoes durees fahrzeiten tempi"
    " reistijden durasi",
    "vehicles": "vehicles vehicle fleet trucks vans vehiculos flota camiones veiculos frota vehicules flotte camions"
    " people reps staff team salespeople merchandisers vendedores commerciaux fahrzeuge fuhrpark veicoli mezzi flotta"
    " voertuigen wagenpark kendaraan armada",
    "depots": "depots depot depositos deposito warehouses almacenes bodegas armazens entrepots lager depositi"
    " magazzini magazijnen gudang depo",
    "customers": "customers customer clients clientes stops orders deliveries pedidos entregas livraisons commandes"
    " kunden auftrage lieferungen clienti ordini consegne klanten leveringen pelanggan pesanan",
    "routes": "routes rutas rotas tournees touren giri ritten rute",
}
