"""Addresses as several countries write them, on made-up maps. Each country's map lies at its own origin."""
# ruff: noqa: RUF001

import random

import pytest

from routebound.maps.addresses.map_search import search_map
from routebound.maps.geometry import metres_between
from routebound.maps.map_file import open_map
from support.drawn_maps import DrawnMap


def english(world):
    for north, name in enumerate(
        ["North Main Street", "South Main Street", "Oak Street", "Oak Court", "West 42nd Street", "5th Avenue"]
    ):
        world.street(name, 0, 400 * north, ["12", "14", "221B"], city="Springfield", postcode="62701", state="IL")
    world.street("Saint John's Road", 1000, 0, ["1", "3", "5-9"], city="Springfield", postcode="62701")
    world.street("John Fitzgerald Kennedy Boulevard", 1000, 400, ["62701", "8"], city="Springfield")
    world.street("Mill Lane", 1000, 800, ["2", "4"], city="Springfield")
    world.node(1060, 780, **{"addr:housename": "Rose Cottage", "addr:street": "Mill Lane"})
    world.street("Avenue J", 1000, 1200, ["7"], city="Springfield")
    world.street("Oak Street", 9000, 0, ["12", "30"], city="Shelbyville", postcode="62565", state="IL")
    world.street("High Street", 20000, 0, ["10", "12"], city="Northam", postcode="NM1 2AB")
    world.street("High Street", 23000, 0, ["10", "16"], city="Northam", postcode="NM4 7XY")
    world.street("London Road", 20000, 500, ["3"], city="Northam")
    ends = [world.house(20000 + east, 1000, number, "Long Lane") for east, number in ((0, 1), (400, 41), (2400, 61))]
    world.way(*ends, **{"addr:interpolation": "odd"})


def german(world):
    # No house has a town: one town has a boundary, and the others only a point.
    for east, numbers in ((0, ["1", "3", "14a", "14b"]), (3000, ["1", "7"]), (8000, [])):
        world.street("Hauptstraße", east, 0, numbers)
    halves = [((-900, -900), (2200, -900), (2200, 1900)), ((2200, 1900), (-900, 1900), (-900, -900))]
    outline = [("way", world.way(*half), "outer") for half in halves]
    world.relation(outline, type="boundary", boundary="administrative", admin_level=8, name="Altdorf")
    world.node(2900, 100, place="village", name="Sankt Märgen")
    world.node(8000, 100, place="town", name="Neustadt an der Ache")
    for north, name in enumerate(["Bergstraße", "Burgstraße", "Müllerweg", "Johann-Sebastian-Bach-Straße"], 1):
        world.street(name, 0, 400 * north, [str(north), "20"])
    world.street("Schlossstraße", 2000, 0, ["2"])
    world.street("Im Steinort", 1000, 400, ["5"])


def romance(world):
    world.street("Rue de l'Église", 0, 0, ["12", "12 bis"], city="Saint-Étienne", postcode="42000")
    world.street("Avenue du 8 Mai 1945", 0, 400, ["3", "8"], city="Saint-Étienne", postcode="42000")
    members = [("way", world.road((0, 800), (90, 800), name="Boulevard Voltaire"), "street")]
    world.relation(
        [*members, ("node", world.house(0, 820, "5"), "house")], type="associatedStreet", name="Boulevard Voltaire"
    )
    world.street("Calle de Alcalá", 9000, 0, ["45", "3"], city="Madrid", postcode="28014")
    world.street("Carrera 7", 20000, 0, ["32-16", "32-40", "45-10"], city="Bogotá")
    world.street("Calle 26", 20000, 400, ["13-19"], city="Bogotá")
    world.street("Calle 26 Sur", 20000, 4000, ["13-19"], city="Bogotá")
    world.street("Avenida General Paz", 20000, 800, ["1200"], city="Bogotá")
    world.street("Rua São João", 30000, 0, ["123", "2"], city="Olinda", postcode="53020-140")
    world.street("Via Giuseppe Garibaldi", 40000, 0, ["10", "10/A"], city="Lucca")
    world.street("Via Lucca", 40000, 400, ["10"], city="Lucca")


def northern(world):
    world.street("Kerkstraat", 0, 0, ["12", "14-H"], city="'s-Hertogenbosch", postcode="5211 AB")
    world.street("Storgatan", 9000, 0, ["5", "12"], city="Umeå", postcode="903 26")
    world.street("Nørregade", 20000, 0, ["7"], city="Århus")
    world.street("Pohjoinen Rantakatu", 30000, 0, ["5", "12"], city="Oulu", postcode="00100")
    world.road((30000, 0), (30080, 0), name="Pohjoinen Rantakatu", **{"name:sv": "Norra Strandgatan"})
    world.street("Adama Mickiewicza", 40000, 0, ["12", "4"], city="Łódź", postcode="90-001")
    world.street("Długa", 40000, 400, ["12", "4"], city="Łódź", postcode="90-001")
    world.street("Vodičkova", 50000, 0, ["699/30"], city="Praha", streetnumber="30", conscriptionnumber="699")
    for east, place in ((60000, "Lhota"), (63000, "Horní Lhota")):
        world.house(east, 20, "12", place=place)


def scripts(world):
    world.street("Тверская улица", 0, 0, ["7", "12 к1", "12 к2", "9А"], city="Москва")
    world.street("Тверской бульвар", 0, 400, ["7"], city="Москва")
    world.street("Ερμού", 9000, 0, ["10"], city="Αθήνα")
    world.street("شارع النيل", 20000, 0, ["15"], city="القاهرة")
    world.street("南京东路", 30000, 0, ["100"], city="上海市")
    world.street("南京西路", 30000, 400, ["100"], city="上海市")
    world.house(40000, 20, "1", city="千代田区", province="東京都", neighbourhood="丸の内一丁目", block_number="9")
    world.house(40000, 420, "1", city="千代田区", province="東京都", neighbourhood="丸の内二丁目", block_number="9")
    world.street("테헤란로", 50000, 0, ["152", "7"], city="서울")
    world.street("İstiklal Caddesi", 60000, 0, ["25"], city="İstanbul")


# What is typed, the match, and where that is: 20 m north of this point.
CASES = {
    english: [
        ("12 N Main St", "exact", 0, 0),
        ("14 s. main st., Springfield, IL 62701", "exact", 40, 400),
        ("12 Main St North", "exact", 0, 0),
        ("12 Main St", "street", None, None),
        ("12 W Main St", "not sure", None, None),
        ("221b Oak St Apt 12, Springfield", "exact", 80, 800),
        ("Flat 14, 12 Oak Ct", "exact", 0, 1200),
        ("Suite 14 12 Oak Ct", "exact", 0, 1200),
        ("12 Oak Ct #14", "exact", 0, 1200),
        ("14/12 Oak Court", "close", 0, 1200),
        ("Oak 14 Court", "exact", 40, 1200),
        ("12 Oak Street", "none", None, None),
        ("12 Oak Street, Shelbyville", "exact", 9000, 0),
        ("12 Oak Street 62565", "exact", 9000, 0),
        ("12 Oak Street, Shelbyvile, IL 62565-1234, USA", "close", 9000, 0),
        ("14 Oak Street, Shelbyville", "street", 9000, 0),
        ("14 Oak Street, Chicago", "none", None, None),
        ("14 Oak Street 10001", "none", None, None),
        ("14 Oak Street, Springfield, MA", "street", 40, 800),
        ("14 Oak Street, West Springfield", "not sure", None, None),
        ("14 Oak Road, Springfield", "none", None, None),
        ("Old Oak Street 14, Springfield", "street", 40, 800),
        ("14 Old Oak Street, Springfield", "none", None, None),
        ("14 Oak Stret, Springfield", "close", 40, 800),
        ("14 W 42 St", "exact", 40, 1600),
        ("14 W 43rd St", "none", None, None),
        ("12 Fifth Ave, 3rd floor", "exact", 0, 2000),
        ("12 6th Ave", "none", None, None),
        ("7 Avenue K", "none", None, None),
        ("3 St Johns Rd", "exact", 1040, 0),
        ("7 St. John's Road", "close", 1080, 0),
        ("62701 J. F. Kennedy Blvd", "close", 1000, 400),
        ("8 Kennedy Blvd", "street", 1040, 400),
        ("Rose Cottage, Mill Lane, Springfield", "exact", 1060, 760),
        ("Acme Ltd, 4 Mill Lane, Springfield", "exact", 1040, 800),
        ("4 Hill Lane", "street", 1040, 800),
        ("PO Box 12", "none", None, None),
        ("10 High Street, Northam", "none", None, None),
        ("10 High St, Northam NM4 7XY", "exact", 23000, 0),
        ("10 high st nm12ab", "exact", 20000, 0),
        ("10 High St, NM4", "exact", 23000, 0),
        ("12 High St, Northam NM4 7XY", "street", 23000, 0),
        ("3 London Rd Northam", "exact", 20000, 500),
        ("21 Long Lane", "exact", 20200, 980),
        ("51 Long Lane", "street", 21400, 980),
    ],
    german: [
        ("Hauptstr. 1, Altdorf", "exact", 0, 0),
        ("St. Maergen Hauptstrasse 1", "exact", 3000, 0),
        ("1 Haupt Str Sankt Margen", "exact", 3000, 0),
        ("Hauptstr.7", "exact", 3040, 0),
        ("Hauptstraße 1", "none", None, None),
        ("Hauptstraße 7, Altdorf", "street", 40, 0),
        ("Hauptstraße 7, 99999 Neustadt", "street", 8020, -20),
        ("Hauptstraße 7, Hamburg", "none", None, None),
        ("Hamburg, Hauptstraße 7", "street", 3040, 0),
        ("Hauptstraße 14 B, 2. OG links, Altdorf", "exact", 120, 0),
        ("Hauptstraße 14, Altdorf", "close", None, None),
        ("Hauptstraße 14c, Altdorf", "street", None, None),
        ("Bergstraße 2", "street", 0, 400),
        ("Bargstraße 20", "not sure", None, None),
        ("Bergstraße 20, Neustadt", "none", None, None),
        ("MUELLERWEG 3", "exact", 0, 1200),
        ("Mülerweg 3", "close", 0, 1200),
        ("Müllerwge 3", "close", 0, 1200),
        ("Schlossstrae 2", "close", 2000, 0),
        ("Müllerstraße 3", "none", None, None),
        ("Joh.-Seb.-Bach-Str. 4", "close", 0, 1600),
        ("Schloßstr 2 Altdorf", "exact", 2000, 0),
        ("Steinortstraße 5", "none", None, None),
        ("Steinort 5", "close", 1000, 400),
        ("Altdorf", "none", None, None),
    ],
    romance: [
        ("12 bis, r. de l’eglise, 42000 St Etienne", "exact", 40, 0),
        ("12 rue Eglise", "close", 0, 0),
        ("3 av du 8 mai 1945", "exact", 0, 400),
        ("5 bd Voltaire, Saint-Etienne, France", "not lost", 0, 800),
        ("5 bd Voltaire", "exact", 0, 800),
        ("C/ de Alcalá, nº 45, 3º izq, 28014 Madrid", "exact", 9000, 0),
        ("Alcalá 45, Madrid", "close", 9000, 0),
        ("Cra. 7 # 32-16, Bogota", "exact", 20000, 0),
        ("KR 7 No. 32 - 40 Apto 301", "exact", 20040, 0),
        ("Cra 7 32 16", "exact", 20000, 0),
        ("Cra 7 # 32-90", "street", None, None),
        ("Cra 8 # 32-16", "none", None, None),
        ("Cra 7A # 32-16", "not sure", None, None),
        ("Cl 26 # 13-19", "exact", 20000, 400),
        ("Cl 26 sur #13-19", "exact", 20000, 4000),
        ("Av. Gral. Paz 1200", "close", 20000, 800),
        ("Loja 2, R. Sao Joao, 123 - Olinda, 53020-140", "exact", 30000, 0),
        ("V. G. Garibaldi, 10/a Lucca", "close", 40040, 0),
        ("V. Ignota 10 Lucca", "none", None, None),
        ("Via Lucca 10 Lucca", "exact", 40000, 400),
        ("Via Garibaldi Giuseppe 10", "exact", 40000, 0),
    ],
    northern: [
        ("Kerkstr. 14h, 5211AB s-Hertogenbosch", "exact", 40, 0),
        ("Kerkstraat 12-3", "not lost", 0, 0),
        ("Storg. 5 lgh 1201, 903 26 Umea", "exact", 9000, 0),
        ("Noerregade 7, 2. tv, Aarhus", "exact", 20000, 0),
        ("Pohj. Rantak. 5 A 12, 100 Oulu", "close", 30000, 0),
        ("Norra Strandgatan 12", "exact", 30040, 0),
        ("Eteläinen Rantakatu 5", "none", None, None),
        ("ul. Dluga 12/4, 90-001 Lodz", "close", 40000, 400),
        ("ul. Długa 12 m. 4", "exact", 40000, 400),
        ("ul. Mickiewicza 4, Łódź", "not lost", 40040, 0),
        ("Vodickova 30, Praha 1", "exact", 50000, 0),
        ("Vodičkova 699/30", "exact", 50000, 0),
        ("Lhota 12", "exact", 60000, 0),
        ("Horni Lhota č.p. 12", "exact", 63000, 0),
        ("Dolní Lhota 12", "not sure", None, None),
    ],
    scripts: [
        ("г. Москва, ул. Тверская, д. 7, кв. 12", "exact", 0, 0),
        ("Тверская ул., 12 корп. 2", "exact", 80, 0),
        ("Тверская ул. 12к3", "street", None, None),
        ("Tverskaya ulitsa 9a, Moskva", "exact", 120, 0),
        ("Тверской б-р 7", "exact", 0, 400),
        ("Твреская ул 7", "close", 0, 0),
        ("Тверска улица 7", "close", 0, 0),
        ("ΟΔΟΣ ΕΡΜΟΥ 10, ΑΘΗΝΑ", "exact", 9000, 0),
        ("١٥ شارع النيل، القاهرة", "exact", 20000, 0),
        ("上海市南京西路100号", "exact", 30000, 400),
        ("上海市南京北路100号", "none", None, None),
        ("東京都千代田区丸の内２丁目９番１号", "exact", 40000, 400),
        ("千代田区丸の内1-9-1", "exact", 40000, 0),
        ("서울 테헤란로 152", "exact", 50000, 0),
        ("테헤란로7길 22", "not sure", None, None),
        ("ISTIKLAL CAD. NO:25 D:3 ISTANBUL", "not lost", 60000, 0),
    ],
}
ALLOWED = {"not sure": ("street", "none"), "not lost": ("exact", "close", "street")}


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    folder = tmp_path_factory.mktemp("styles")
    for draw in CASES:
        draw(world := DrawnMap())
        world.save(folder / f"{draw.__name__}.osm")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROUTEBOUND_CACHE", str(folder / "cache"))
        yield lambda draw, *parts: search_map(open_map(folder / f"{draw.__name__}.osm"), lambda line: None, parts)


@pytest.mark.parametrize(
    ("draw", "typed", "grade", "east", "north"), [(draw, *case) for draw, cases in CASES.items() for case in cases]
)
def test_an_address_in_one_column(search, draw, typed, grade, east, north):
    [match] = search(draw, {"address": typed})
    assert match.grade in ALLOWED.get(grade, [grade]), match
    assert (match.point is None) == (match.grade == "none")
    assert match.doubt or match.grade in ("exact", "close")
    if east is not None:
        assert metres_between(match.point, DrawnMap().at(east, north + 20)) < 5, match


@pytest.mark.parametrize(
    ("draw", "parts", "found"),
    [
        (english, {"number": "12", "street": "Oak St", "town": "Shelbyville", "region": "IL"}, "Oak Street 12, 62565"),
        (english, {"street": "12 Oak St", "postcode": "62565", "country": "USA"}, "Oak Street 12, 62565"),
        (english, {"street": "Oak St", "number": "14", "town": "Chicago"}, ""),
        (english, {"street": "Oak St", "postcode": "62701"}, "Oak Street, 62701"),
        (romance, {"street": "Calle 26", "number": "# 13-19", "town": "Bogota"}, "Calle 26 13-19"),
        (northern, {"number": "12", "town": "Horní Lhota"}, "Horní Lhota 12"),
    ],
)
def test_an_address_in_several_columns(search, draw, parts, found):
    [match] = search(draw, parts)
    assert match.found.startswith(found) and bool(match.found) == bool(found), match


@pytest.mark.parametrize("draw", CASES)
def test_a_slip_never_leads_to_a_confident_match_elsewhere(search, draw):
    """Each letter of each good address is dropped, doubled or swapped. One that changes a meaning is left alone."""
    for typed, grade, east, north in CASES[draw]:
        if grade == "exact" and draw is not scripts:
            inner = [i for i in range(2, len(typed) - 2) if typed[i - 2 : i + 3].isalpha()]
            slips = [typed[:i] + new + typed[i + 2 :] for i in inner for new in _slips(typed[i : i + 2])]
            for slip, match in zip(slips, search(draw, *({"address": slip} for slip in slips)), strict=True):
                if match.grade in ("exact", "close"):
                    assert metres_between(match.point, DrawnMap().at(east, north)) < 100, (slip, match)


def _slips(pair):
    return pair[1], pair[0] + pair, pair[::-1]


@pytest.mark.parametrize("draw", CASES)
def test_any_jumble_of_words_gets_an_answer(search, draw):
    chance = random.Random(1)
    words = [word for typed, *_ in CASES[draw] for word in typed.split()] + ["", ",", "-", "0", "9" * 5000, "²", "😀"]
    kinds = ("address", "street", "number", "postcode", "town", "region")
    jumbles = [
        {kind: " ".join(chance.choices(words, k=chance.randrange(7))) for kind in kinds if chance.random() < 0.5}
        for _ in range(300)
    ]
    assert all((match.point is None) == (match.grade == "none") for match in search(draw, *jumbles))
