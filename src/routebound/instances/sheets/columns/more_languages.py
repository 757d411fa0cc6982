"""What columns and sheets are called in German, Italian, Dutch and Indonesian, in that order under each key.

Words that mean something else in another language are left to the cells: Dutch "van" and "tot", German "Breite".
"""

SMALL_WORDS = {"der", "di", "della", "il", "het"}
PREFIXES = (
    *("gesamt", "kunde", "kunden", "auftrag", "lieferung", "fahrzeug", "ordine", "consegna", "veicolo", "totaal"),
    *("klant", "levering", "voertuig", "pelanggan", "pesanan", "pengiriman", "kendaraan"),
)
LAT = "breitengrad, latitudine, breedtegraad, lintang, garis lintang"
LON = "langengrad, laengengrad, longitudine, lengtegraad, bujur, garis bujur"
WEIGHT = "gewicht, gesamtgewicht, berat"
CUSTOMER = "kunde, empfanger, filiale, negozio, ragione sociale, klant, winkel, pelanggan, toko"
DEPOT = "lager, magazzino, magazijn, gudang, depo"

_ID = "kennung, codice, kode"
_NAME = "bezeichnung, naam, nama"
_VEHICLE = "fahrzeug, lkw, veicolo, mezzo, automezzo, voertuig, wagen, kendaraan, truk"
_PLATE = "kennzeichen, kfz kennzeichen, targa, kenteken, plat, plat nomor, no plat, nopol, no polisi, nomor polisi"
_DAYS = "tage, wochentage, giorni, dagen, hari"
_WINDOW = "zeitfenster, lieferfenster, finestra, finestra oraria, orario, tijdvenster, venster, jendela waktu"
_SHIFT = "schicht, arbeitszeit, turno, dienst, werktijd, jam kerja"


def _ends(spans: str, ends: str) -> str:
    return ", ".join(f"{span} {end}" for span in spans.split(", ") for end in ends.split())


_START, _END = (
    "von ab start beginn anfang inizio dalle van vanaf begin mulai awal",
    "bis ende fine alle tot eind einde selesai akhir",
)
_HOURS = {
    "windows": f"{_WINDOW}, offnungszeiten, oeffnungszeiten, orari, fascia oraria, openingstijden, jam operasional",
    "opens": "von, beginn, fruhestens, offnet, inizio, dalle, ora inizio, ora apertura, vanaf, begintijd,"
    f"starttijd, openingstijd, buka, jam buka, waktu buka, jam mulai, {_ends(_WINDOW, _START)}",
    "closes": "bis, ende, spatestens, schliesst, chiusura, ora fine, ora chiusura, eindtijd, sluitingstijd,"
    f"tutup, jam tutup, waktu tutup, jam selesai, {_ends(_WINDOW, _END)}",
}
_PLACE = _HOURS | {
    "id": f"{_ID}, nummer, kundennummer, kundennr, auftragsnummer, klantnummer, klantnr, ordernummer, nomor",
    "name": f"{_NAME}, {CUSTOMER}, kundenname, klantnaam",
    "position": "koordinaten, coordinate, coordinaten, koordinat",
}
COLUMNS = {
    "customers": _PLACE
    | {
        "type": "typ, soort, jenis, tipe",
        "demand": f"{WEIGHT}, bedarf, menge, liefermenge, ladung, domanda, quantita, carico, vraag, hoeveelheid,"
        "aantal, lading, permintaan, jumlah, muatan",
        "service": "servicezeit, standzeit, entladezeit, stoppzeit, dauer, servizio, tempo servizio, tempo scarico,"
        "sosta, durata, servicetijd, lostijd, stoptijd, waktu layanan, waktu pelayanan, waktu bongkar, durasi",
        "vehicles": "fahrzeuge, veicoli, voertuigen",
        "frequency": "haufigkeit, frequenz, besuche, frequenza, frequentie, bezoeken, frekuensi, kunjungan",
        "days": f"{_DAYS}, liefertage, besuchstage, leverdagen, bezorgdagen, hari kunjungan",
    },
    "depots": _PLACE | {"name": f"{_NAME}, {DEPOT}"},
    "vehicles": {
        "id": f"{_ID}, fahrzeugnummer, voertuignummer, nummer, nomor, number, numero, no, nr",
        "plate": _PLATE,
        "name": f"{_NAME}, {_VEHICLE}",
        "type": "typ, fahrzeugtyp, modell, modello, soort, voertuigtype, jenis, tipe",
        "count": "anzahl, anzahl fahrzeuge, quantita, numero veicoli, numero mezzi, aantal, aantal voertuigen, jumlah",
        "capacity": f"{WEIGHT}, kapazitat, kapazitaet, nutzlast, zuladung, ladekapazitat, ladevolumen, capacita,"
        "portata, capaciteit, laadvermogen, kapasitas, daya angkut, muatan",
        "fixed_cost": "fixkosten, costo fisso, vaste kosten, biaya tetap",
        "distance_cost": "kosten pro km, kosten je km, costo al km, kosten per km, biaya per km",
        "speed": "geschwindigkeit, velocita, snelheid, kecepatan",
        "depot": f"{DEPOT}, standplaats",
        "windows": f"{_SHIFT}, {_HOURS['windows']}",
        "opens": f"{_HOURS['opens']}, {_ends(_SHIFT, _START)}, schichtbeginn, abfahrt, partenza, vertrek, berangkat",
        "closes": f"{_HOURS['closes']}, {_ends(_SHIFT, _END)}, schichtende, ruckkehr, rientro, terugkomst, kembali",
        "days": f"{_DAYS}, einsatztage, werkdagen, hari kerja",
        "max_distance": "reichweite, max strecke, distanza massima, max afstand, actieradius, jarak maksimum",
        "max_duration": "max dauer, durata massima, max duur, durasi maksimum",
    },
    "legs": {
        "from": "von, da, van, dari, asal",
        "to": "nach, naar, ke, tujuan",
        "distances": "entfernung, distanz, distanza, afstand, jarak",
        "durations": "dauer, fahrzeit, durata, reistijd, duur, waktu, durasi",
    },
    "routes": {
        "day": "tag, giorno, dag, hari",
        "route": "giro, rit, rute",
        "vehicle": f"{_VEHICLE}, {_PLATE}",
        "stop": "reihenfolge, sequenza, volgorde, urutan",
        "id": _ID,
        "name": f"{_NAME}, {CUSTOMER}",
    },
}
TITLES = {
    "instructions": "anleitung hinweise istruzioni instructies petunjuk",
    "distances": "entfernungen distanzen distanze afstanden jarak",
    "durations": "fahrzeiten tempi reistijden durasi",
    "vehicles": "fahrzeuge fuhrpark veicoli mezzi flotta voertuigen wagenpark kendaraan armada",
    "depots": "lager depositi magazzini magazijnen gudang depo",
    "customers": "kunden auftrage lieferungen clienti ordini consegne klanten leveringen pelanggan pesanan",
    "routes": "touren giri ritten rute",
}
