"""Who may ask, how much, and that nothing on the server can be named."""

import json
import re
from pathlib import Path

import httpx
import psutil
import pytest

from routebound import api
from routebound.cli.main import main
from support.served import encoded, scattered

STOPS = "id,x,y\ndepot,0,0\na,1,1\n"


def test_all_but_the_page_and_the_schema_needs_the_token(server):
    with httpx.Client(base_url=server.url, trust_env=False) as stranger:
        document = stranger.get("/openapi.json").json()
        for path, operations in document["paths"].items():
            for method in operations:
                for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": server.token}):
                    assert stranger.request(method, path, headers=headers).status_code == 401, path
        assert stranger.get(f"/api/jobs?token={server.token}").status_code == 401
        page = stranger.get("/")
    assert server.token not in page.text
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert [server.http.get(path).status_code for path in ("/docs", "/redoc")] == [404, 404]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8000"}, 200),
        ({"Host": "[::1]:8000", "Origin": "http://[::1]:8000"}, 200),
        ({"Host": "plans.example", "Origin": "https://plans.example"}, 200),
        ({"Host": "elsewhere.example"}, 403),
        ({"Host": "127.0.0.1.elsewhere.example"}, 403),
        ({"Host": "elsewhere.example@127.0.0.1"}, 403),
        ({"Host": "192.0.2.1"}, 403),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_host_and_origin_must_be_the_servers_own(server, headers, status):
    assert [server.http.get(path, headers=headers).status_code for path in ("/", "/api/server")] == [status] * 2


def test_a_request_past_the_limit_is_refused_with_or_without_a_length(server):
    for content in (b" " * 2_000_001, iter([b" " * 1_000_001] * 2)):
        reply = server.http.post("/api/jobs", content=content)
        assert (reply.status_code, "limit of 2 MB" in reply.text) == (413, True)


def test_no_request_can_name_a_file_an_address_or_code(server, tmp_path):
    """Each of these files would be read gladly by the library."""
    table = tmp_path / "private.csv"
    table.write_text("id,x,y,capacity\nconfidential,0,0,5\n")
    problem = tmp_path / "private.json"
    problem.write_text(json.dumps(scattered()))
    plan = tmp_path / "plan.json"
    plan.write_text('[["c0"]]')
    given = {"problem": scattered()}
    upload = server.upload({"stops.csv": STOPS})["id"]
    bodies = [
        {"problem": str(problem)},
        {"problem": {"customers": str(table), "depots": str(table)}},
        {"problem": scattered(distances=str(table))},
        {"upload": upload, "layout": str(problem)},
        given | {"start": str(plan)},
        given | {"previous": str(plan)},
        given | {"method": "os:system"},
        given | {"method": "mip", "parameters": {"solver": str(table)}},
        *(given | {key: server.url} for key in ("osrm", "geocoder")),
        *(given | {key: str(table)} for key in ("map", "out", "export", "vehicles")),
    ]
    for key in ("vehicles", "depots", "places", "distances", "durations", "layout", "map", "previous"):
        bodies += [{"upload": upload, "layout": {key: path}} for path in (str(table), f"../../../..{table}")]
        server.refusal(f"uploads/{upload}/layout", "PUT", layout={key: str(table)})
    for body in bodies:
        assert "confidential" not in server.refusal("jobs", **body)
    assert "opens no file" in server.refusal("check", problem=scattered(), plan=str(plan))
    layout = json.dumps({"format": "routebound-layout/1", "vehicles": str(table)})
    assert "not one of the uploaded" in server.refusal("uploads", files=encoded({"a.csv": STOPS, "l.json": layout}))


@pytest.mark.parametrize("name", ["../a.csv", "/a.csv", "a\\b.csv", "..", "a\0.csv", "C:a.csv", "nul.csv", "é" * 200])
def test_a_files_name_holds_no_path(server, name):
    assert "not a plain file name" in server.refusal("uploads", files=encoded({name: STOPS}))


def test_only_the_pages_own_files_are_served(server):
    for path in ("/page/%2e%2e/app.py", "/report/%2e%2e%2frender.py", "/page/%00", "/page/" + "a" * 300):
        assert server.http.get(path).status_code == 404, path


def test_messages_say_nothing_of_the_servers_folders(server):
    upload = server.upload({"stops.csv": "id,lat,lon\na,1,north\n", "fleet.csv": "id,capacity\nvan,1\n"})
    assert str(server.data) not in json.dumps(upload)
    assert " stops.csv, row 2" in server.refusal("jobs", upload=upload["id"])
    assert server.refusal("uploads", files=encoded({"day.json": "{"})).startswith("day.json: line 1")


def test_all_that_the_server_asks_of_the_api_is_there():
    """Much of it is loaded on first use, where mypy cannot see it."""
    sources = "".join(path.read_text("utf-8") for path in (Path(api.__file__).parent / "server").glob("*.py"))
    assert [name for name in set(re.findall(r"\bapi\.(?!py\b)(\w+)", sources)) if not hasattr(api, name)] == []


def test_the_server_listens_on_loopback_only_and_says_when_its_port_is_taken(server, tmp_path, capsys):
    [listener] = [one for one in psutil.Process(server.process.pid).net_connections() if one.status == "LISTEN"]
    assert listener.laddr.ip == "127.0.0.1"
    with pytest.raises(SystemExit, match="2"):
        main(["serve", "--no-browser", "--port", str(listener.laddr.port), "--data", str(tmp_path)])
    assert "give another --host or --port" in capsys.readouterr().err
