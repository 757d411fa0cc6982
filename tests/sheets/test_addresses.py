"""Address columns, and what no rule reads. The tables and the locator's answers are made up."""

import pytest

import routebound
from routebound import InputError
from routebound.instances.sheets.columns.contact import Contact, contact_of
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.reader import addresses_in, read_tables
from routebound.maps.addresses.rows import AddressMatch, Locator, no_match

STREETS = {"Elm": (47.1, 9.5), "Oak": (47.2, 9.6), "Mill": (47.15, 9.55)}
SHOP = {"name": "Alder", "lat": 47.1, "lon": 9.5}


def search(addresses):
    points = [next((p for name, p in STREETS.items() if name in str(parts)), None) for parts in addresses]
    return [AddressMatch("exact", point) if point else no_match("is unknown") for point in points]


def located(source, **options):
    findings = Findings(locator=Locator(search, "the map", lambda line: None))
    return read_tables(source, findings=findings, **{"depot": "47.1,9.52"} | options)


@pytest.mark.parametrize(
    ("row", "parts"),
    [
        ({"Delivery address": "Elm 5, Vaduz"}, {"address": "Elm 5, Vaduz"}),
        ({"Location": "Elm 5"}, {"address": "Elm 5"}),
        ({"Address 1": "Elm 5", "Address line 2": "rear", "Email address": "a@b"}, {"address": "Elm 5, rear"}),
        (
            {"Straße": "Elm", "Nr.": 5.0, "PLZ": 9490.0, "Ort": "Vaduz"},
            {"street": "Elm", "number": "5", "postcode": "9490", "town": "Vaduz"},
        ),
        ({"Street and number": "Elm 5", "Zip code": "01234"}, {"street": "Elm 5", "postcode": "01234"}),
    ],
)
def test_the_parts_of_an_address(row, parts):
    rows = [{"Order": "A1"} | row]
    assert addresses_in(rows)[1] == [parts]
    [customer] = located(rows).customers
    assert (customer.id, customer.lat) == ("A1", 47.1)
    assert "Elm" in contact_of(customer.info).address


def test_rows_keep_their_own_position_and_those_not_found_take_their_shipment_along():
    rows = [
        ["id", "Address", "lat", "lon", "pickup_from"],
        ["a", "Elm 1", 47.3, 9.3, None],
        ["b", "Oak 1", None, None, None],
        ["c", "Nowhere 1", None, None, None],
        ["d", "Mill 1", None, None, "c"],
    ]
    problem = located(rows, depot="Mill 9")
    assert [(place.id, place.lat) for place in problem.places] == [("depot", 47.15), ("a", 47.3), ("b", 47.2)]
    assert ["row 4 ('c')" in problem.warnings[0], "row 5 ('d')" in problem.warnings[1]] == [True, True]


def test_no_address_is_taken_for_a_total_or_a_remark():
    rows = [["Shop", "Address"], ["Alder", "Elm 1"], ["Total", "Oak 2"], [], [None, "Mill Road 3, rear door, Vaduz"]]
    assert [customer.lat for customer in located(rows).customers] == [47.1, 47.2, 47.15]


def test_homes_and_depots_must_be_found():
    people = [{"name": "Ann", "Home address": "Oak 2"}]
    assert located([SHOP], vehicles=people, depot=None).depots[0].lat == 47.2
    with pytest.raises(InputError, match="not found in the map: row 2"):
        located([SHOP], depots=[{"id": "dc", "Address": "Nowhere"}], depot=None)


def test_without_a_map_one_message_says_what_to_do():
    with pytest.raises(InputError, match=r"^customers: has addresses under 'Street', 'Town'.*give --map FILE.*up$"):
        routebound.read([{"Street": "Elm 5", "Town": "Vaduz"}], depot="47.1,9.5")


def test_unread_columns_are_info_and_survive_a_workbook(tmp_path):
    rows = [SHOP | {"Tel": "0042 1", "Kontakt": "=1+1", "Gate notes": "ring", "Town": "Vaduz"}]
    rows.append({"name": "depot", "lat": 47.2, "lon": 9.5, "Tel": "7"})
    fleet = [{"plate": "FL 1", "Driver": "Ann"}]
    problem = routebound.read(rows, vehicles=fleet, columns={"address": "Kontakt"})
    assert contact_of(problem.customers[0].info) == Contact("=1+1, Vaduz", "0042 1", "ring", "")
    assert (problem.depots[0].info, problem.vehicles[0].info) == ({"Tel": "7"}, {"Driver": "Ann"})
    awkward = {"demand": "much", "": "-", " lat ": "", "Total": "1.200"}
    problem = problem.replace(name="day", customers=[problem.customers[0].replace(info=awkward)])
    routebound.write(tmp_path / "day.xlsx", problem)
    again = routebound.read(tmp_path / "day.xlsx", strict=True)
    assert [part.info for part in (*again.places, *again.vehicles)] == [{"Tel": "7"}, awkward, {"Driver": "Ann"}]
