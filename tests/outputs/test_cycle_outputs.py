"""A cycle by person, with real dates."""

import datetime
import json

import icalendar
import pytest

import routebound
from routebound.core.problem import Problem
from routebound.core.result import AnyVehiclePlan, Result
from routebound.report.dates import dated, dates_of
from routebound.report.headline import same_vehicle_price
from routebound.report.terminal import result_summary
from support.pages import rows_of

MONDAY = datetime.date(2027, 1, 4)
ODD_NAME = "Café; <b>a</b>,\r\nEND:VEVENT"


@pytest.fixture
def cycle(planned):
    """Each leg takes 30 minutes. The shop c used to be seen on Mondays by the rep, and van 2 now sees it."""
    former = [{"vehicle": "rep/1", "day": "Mon", "week": 2}]
    visit = {"service": 60, "windows": [[540, 1020]], "same_vehicle": True}
    problem = Problem(
        name="North",
        days=["Mon", "Thu"],
        weeks=2,
        clock=True,
        load_units=["kg"],
        depots=[{"id": "home", "lat": 4.6, "lon": -74.1}],
        vehicles=[{"id": "rep/1", "count": 1}, {"id": "van", "count": 2}, {"id": "idle", "count": 1}],
        customers=[
            {"id": "a", "name": ODD_NAME, "lat": 4.61, "lon": -74.1, "info": {"Address": "Calle 26, 5"}, **visit},
            {"id": "b", "lat": 4.62, "lon": -74.08, "every": 2, **visit},
            {"id": "c", "lat": 4.59, "lon": -74.12, "every": 2, "former_visits": former, "change_cost": 1, **visit},
        ],
        distances=[[0 if i == j else 30 for j in range(4)] for i in range(4)],
    )
    problem, result = planned(problem, [(0, (1,), 0, 0), (0, (1, 2), 2, 0), (1, (3,), 3, 1)])
    return problem, dated(problem, result, MONDAY)


@pytest.mark.parametrize(
    ("days", "weeks", "start", "expected"),
    [
        (None, 1, 6, [6]),
        (["Mon", "Thu"], 2, 4, [4, 7, 11, 14]),
        (["Mon", "Thu"], 1, 6, [11, 14]),
        (["sábado", "domingo", "lunes"], 2, 2, [2, 3, 4, 9, 10, 11]),
        (["ma", "di", "do"], 1, 4, [4, 5, 7]),
        (["Mon 1", "Fri 1", "Mon 2"], 2, 4, [4, 8, 11, 18, 22, 25]),
        (["2027-01-08", "2027-01-11"], 1, 8, [8, 11]),
        (["1", "2", "3"], 2, 5, [5, 6, 7, 12, 13, 14]),
    ],
)
def test_days_fall_on_their_weekdays(days, weeks, start, expected):
    depots = [{"id": "d", "x": 0, "y": 0}]
    problem = Problem(days=days, weeks=weeks, depots=depots, vehicles=[{"id": "v"}], customers=[])
    assert [date.day for date in dates_of(problem, datetime.date(2027, 1, start))] == expected


def test_a_later_start_is_said_and_the_overflow_day_has_no_date(week):
    result = dated(*week, "2027-01-06")
    assert [str(route.date) for route in result.routes] == ["2027-01-11", "2027-01-13", "None"]
    assert result.notes[-2] == "Dates: 2027-01-06 is a Wed, so the plan starts on Mon 2027-01-11."
    assert routebound.read_result(json.loads(result.to_json())) == result
    assert "no times of day" in result.notes[-1]
    assert dated(week[0], result, MONDAY).notes == (*week[1].notes, result.notes[-1])


@pytest.mark.parametrize("start", ["03/04/2027", "2027-02-30", "9999-12-31", 5])
def test_a_doubtful_date_is_refused(start, week):
    with pytest.raises(routebound.InputError, match="YYYY-MM-DD"):
        dated(*week, start)


def test_tables_give_week_unit_and_date(cycle, written):
    header, *rows = rows_of(written(cycle, "csv"))
    assert header[-5:] == ["load_unit", "week", "unit", "date", "Address"]
    assert rows[-2][-5:] == ["kg", "2", "2", "2027-01-14", ""]
    features = json.loads(written(cycle, "geojson").read_text(encoding="utf-8"))["features"]
    for feature in features[-2:]:
        assert feature["properties"].items() >= {"week": 2, "unit": 2, "date": "2027-01-14"}.items()


def test_the_workbook_is_by_person(cycle, written):
    path = written(cycle, "xlsx")
    assert rows_of(path, "Totals")[3][-3:] == [2, 2, datetime.date(2027, 1, 14)]
    assert [row[2:] for row in rows_of(path, "Customer list")] == [
        ["person", "weekday", "weeks", "visits", "first visit", "Address"],
        ["rep/1", "Mon", "1, 2", 2, MONDAY, "Calle 26, 5"],
        ["rep/1", "Mon", "2", 1, datetime.date(2027, 1, 11), ""],
        ["van 2", "Thu", "2", 1, datetime.date(2027, 1, 14), ""],
    ]
    assert [[row[0], *row[-3:]] for row in rows_of(path, "Hours")[1:]] == [
        ["rep/1", 2, 3.5, 5.5],
        ["van 2", 0, 2, 2],
        ["idle", 0, 0, 0],
    ]
    assert rows_of(path, "Calendars")[-2:] == [
        ["van 2", 2, "2027-01-11, no visits", "2027-01-14, route 3"],
        ["van 2", 2, "", "09:00 c"],
    ]
    assert rows_of(path, "Changes")[1] == ["c", "", "days and vehicle", "rep/1; Mon; week 2", "van 2; Thu; week 2"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_cycle_reads_back_with_its_weeks_and_units(cycle, suffix, written):
    verdict = routebound.check(cycle[0], written(cycle, suffix))
    assert [(route.week, route.unit) for route in verdict.routes] == [(1, 1), (2, 1), (2, 2)]
    assert (verdict.feasible, verdict.cost) == (True, cycle[1].cost)


def test_the_terminal_is_by_person(cycle):
    lines = [" ".join(line.split()) for line in result_summary(*cycle).splitlines()]
    assert "Route 3: vehicle van 2, day Thu of week 2, 2027-01-14" in lines
    assert lines[lines.index("Hours by week") + 2] == "rep/1 2 3 2.0 3.5"
    assert {"b rep/1 Mon 2", "c days and vehicle rep/1; Mon; week 2 van 2; Thu; week 2"} <= set(lines)


def events_in(path):
    return icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def test_each_person_gets_a_calendar_file(cycle, tmp_path):
    paths = routebound.write(tmp_path / "plan.ics", *cycle)
    assert [path.name for path in paths] == ["plan.ics", "plan-rep-1.ics", "plan-van-2.ics"]
    everybody, rep, van = map(events_in, paths)
    assert (len({event["uid"] for event in everybody}), len(rep), len(van)) == (4, 3, 1)
    assert [str(rep[1][key].dt) for key in ("dtstart", "dtend")] == ["2027-01-11 09:00:00", "2027-01-11 10:00:00"]
    assert (rep[1]["summary"], rep[1]["location"]) == (ODD_NAME.replace("\r", " "), "Calle 26, 5")


def test_without_a_clock_visits_are_for_the_day(week, tmp_path):
    with pytest.raises(routebound.InputError, match="--from"):
        routebound.write(tmp_path / "plan.ics", *week)
    events = events_in(routebound.write(tmp_path / "plan.ics", week[0], dated(*week, MONDAY))[0])
    assert [(event["summary"], str(event["dtstart"].dt)) for event in events] == [
        *(("1. a", "2027-01-04"), ("2. b", "2027-01-04"), ("1. a", "2027-01-06"))
    ]


def test_names_that_make_the_same_file_name_keep_their_own_files(planned, tmp_path):
    names = ["../a", "A", "..", "a"]
    problem = Problem(
        depots=[{"id": "d", "x": 0, "y": 0}],
        vehicles=[{"id": name, "count": 1} for name in names],
        customers=[{"id": str(k), "x": k, "y": 1} for k in range(4)],
    )
    result = planned(problem, [(k, (k + 1,)) for k in range(4)])[1]
    routebound.write(tmp_path / "p.ics", problem, dated(problem, result, MONDAY))
    assert {path.stem for path in tmp_path.iterdir()} == {"p", "p-a", "p-A-2", "p-unnamed", "p-a-3"}


def test_the_page_opens_on_territories(cycle, opened):
    page = opened(cycle)
    assert page.texts(".name-tag span") == ["rep/1", "van 2"]
    assert page.texts("#hours tbody tr:first-child td") == ["rep/1", "2.0", "3.5", "2.8"]
    assert page.texts("#changes td")[:2] == ["c", "days and vehicle"]
    assert (page.texts(".timeline, .diary"), page.printed_pages()) == ([], 2)
    page.point_at(3).click().perform()
    assert page.texts("#customers td") == ["c", "van 2", "Thu", "2", "1", "2027-01-14"]
    assert page.texts(".diary p") == [*["No visits"] * 3, "09:00 c"]
    assert page.printed_pages() == 1
    page.browser.find_element("id", "find").send_keys("calle")
    assert page.texts("#customers td:nth-child(2)") == ["rep/1"]


def test_the_page_leads_from_a_calendar_to_a_day(cycle, opened):
    page = opened(cycle)
    page.click(".route[data-person='1']")
    page.click(".diary a[href='#route-2']")
    assert page.texts(".sheet h2")[0].startswith("Route 2: rep/1, Mon of week 2, 2027-01-11")
    assert page.texts(".days [data-week]") == ["Mon 2027-01-11 · 1 route", "Thu 2027-01-14 · 1 route"]
    assert (page.texts("#hours"), page.printed_pages()) == ([], 1)
    page.click("#week option[value='1']")
    assert page.texts(".route .chip") == ["1"]
    page.click("#show-cycle")
    assert page.texts(".diary h3") == ["Week 1", "Week 2"]


@pytest.mark.parametrize(
    ("own", "other", "said"),
    [
        (
            {},
            {},
            "costs 20 here, 20.00% of this plan. A plan without that rule costs 80, and sends several vehicles to 3",
        ),
        ({}, {}, "the best ones differ by 10 to 25."),
        ({}, {"bound": None}, "may differ by more or by less"),
        ({"bound": 60}, {"cost": 100}, "No cheaper plan was found"),
        ({"status": "optimal"}, {"status": "optimal"}, "Both plans are proven best"),
        ({"missed_visits": {"a": 2}}, {}, "leaves out 2 visits. A plan found without that rule leaves out 0"),
    ],
)
def test_the_price_of_one_vehicle_claims_only_what_is_known(own, other, said):
    plain = {"status": "feasible", "cost": 80, "bound": 75, "missed_visits": 0, "shared_customers": 3}
    result = {"status": "feasible", "cost": 100, "bound": 90, "gap": 0.1, "routes": ()}
    assert said in same_vehicle_price(Result(**result | own, any_vehicle=AnyVehiclePlan(**plain | other)))
