"""The workbench lets no one else in. Each request goes to the server that these tests started."""

import json
import os
import re
import socket
import sys
from html import unescape
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import quote

import pytest
from workbench import settled

import flocsheet
from flocsheet._core import FENCE, InputError, read_bytes, write_text
from flocsheet._tables.grid import MAX_BYTES

pytest.importorskip("nicegui")
from flocsheet._app.folder import Folder  # noqa: E402

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}
FORM = {"Content-Type": "multipart/form-data; boundary=edge"}
MARKUP = "<img src=x onerror=window.ran=1></script><b id=mine>{{7*7}}`${1}`"


def ask(served, path, headers=(), body=None):
    connection = HTTPConnection("127.0.0.1", served.port, timeout=90)
    try:
        connection.request("GET" if body is None else "POST", path, body, dict(headers))
        response = connection.getresponse()
        response.text = "" if response.status == 101 else response.read().decode(errors="replace")
        return response
    finally:
        connection.close()


def cookie(served, token=None):
    return {"Cookie": f"flocsheet-{served.port}={served.token if token is None else token}"}


def form(name):
    head = f'--edge\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
    return f"{head}date,COD\n2024-01-01,500\n\r\n--edge--\r\n".encode()


@pytest.fixture
def doors(served):
    """Each way in: its path, its headers and its body, and the status that the workbench's own page gets."""
    upload = re.search(r"/_nicegui/client/[\w-]+/upload/\d+", ask(served, "/start", cookie(served)).text)[0]
    return {
        "page": ("/", {}, None, 200),
        "static": ("/static/bench.css", {}, None, 200),
        "websocket": (f"{SOCKET}websocket", UPGRADE, None, 101),  # downloads come by it, or by polling
        "polling": (f"{SOCKET}polling", {}, None, 200),
        "upload": (upload, FORM, form("let-in.csv"), 200),
    }


@pytest.mark.parametrize("door", ["page", "static", "websocket", "polling", "upload"])
def test_each_door_needs_the_token_our_host_and_our_origin(served, doors, door):
    path, needed, body, admitted = doors[door]
    ours, joint = cookie(served), "&" if "?" in path else "?"
    refused = {
        "no token": ("", {}),
        "empty token": (f"{joint}token=&ticket=", cookie(served, "")),
        "wrong token": (f"{joint}token={served.token[::-1]}", {}),
        "wrong token beside the cookie": (f"{joint}token=%C3%A9", ours),
        "wrong cookie": ("", cookie(served, served.token[:-1])),
        "wrong host": ("", ours | {"Host": f"plant.example:{served.port}"}),
        "wrong host, with the token": (f"{joint}token={served.token}", {"Host": "127.0.0.1.example"}),
        "foreign origin": (f"{joint}token={served.token}", ours | {"Origin": "http://plant.example"}),
        "origin of another port": ("", ours | {"Origin": f"http://127.0.0.1:{served.port + 1}"}),
        "hidden origin": ("", ours | {"Origin": "null"}),
        "cookie sent for another port's page": ("", ours | {"Sec-Fetch-Site": "same-site"}),
    }
    for why, (query, headers) in refused.items():
        response = ask(served, path + query, needed | headers, body and form("kept-out.csv"))
        assert (response.status, response.getheader("Set-Cookie")) == (403, None), why
        assert served.token not in response.text
    assert ask(served, path, needed | ours | {"Origin": served.origin}, body).status == admitted
    assert not (served.folder / "kept-out.csv").exists()


def test_the_token_gives_a_cookie_that_no_script_reads_and_a_page_that_can_ask_no_other_host(served):
    response = ask(served, f"/?token={served.token}", {"X-Forwarded-Prefix": "//plant.example"})
    assert response.getheader("Set-Cookie").endswith("HttpOnly; SameSite=Strict")
    assert "plant.example" not in response.text
    rules = dict(rule.strip().split(" ", 1) for rule in response.getheader("Content-Security-Policy").split(";"))
    assert (rules["default-src"], rules["frame-ancestors"]) == ("'self'", "'none'")
    sources = {word for rule in rules.values() for word in rule.split() if word[0] != "'"}
    assert sources == {"data:", "blob:", f"ws://127.0.0.1:{served.port}"}


def test_the_address_given_to_a_browser_works_once():
    from starlette.requests import HTTPConnection

    from flocsheet._app.guard import Guard

    guard = Guard(None, 8123)
    query = guard.address_for_once().partition("?")[2].encode()
    request = HTTPConnection({"type": "http", "query_string": query, "headers": [(b"host", b"127.0.0.1:8123")]})
    assert guard._refusal(request) is None
    assert guard._refusal(request)[0] == 403


def test_it_listens_on_loopback_only():
    from flocsheet._app.server import _listen

    with _listen(0) as listener:
        assert (listener.family, listener.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")


def test_a_port_in_use_and_an_unknown_plant_are_bad_input(served, cli):
    assert "cannot be used" in cli("app", "--port", served.port, "--no-browser").err
    run = cli("app", "bsm11", "--no-browser")
    assert (run.status, "Did you mean bsm1" in run.err) == (2, True)


def test_without_nicegui_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    run = cli("app", "--no-browser")
    assert (run.status, 'pip install ".[app]"' in run.err) == (2, True)


def test_an_upload_beyond_the_readers_limit_is_refused_unread(served, doors):
    path, headers = doors["upload"][0], FORM | cookie(served)
    response = ask(served, path, headers | {"Content-Length": str(MAX_BYTES + 2**20)}, b"")
    assert (response.status, "64 MiB" in response.text) == (413, True)
    assert ask(served, path, headers | {"Transfer-Encoding": "chunked"}, b"0\r\n\r\n").status == 411


def test_no_address_reaches_a_file_outside_the_folder(served, tmp_path):
    (outside := tmp_path / "outside.yaml").write_text("format: 1\nname: private-words\n")
    (served.folder / "link.yaml").symlink_to(outside)
    for name in (str(outside), os.path.relpath(outside, served.folder), "link.yaml"):
        text = ask(served, f"/plant?file={quote(name)}", cookie(served)).text
        assert "is outside the workbench" in unescape(text)
        assert "private-words" not in text
    assert "link.yaml" not in ask(served, "/start", cookie(served)).text
    assert ask(served, "/plant?file=a%00.yaml", cookie(served)).status == 200
    assert ask(served, "/static/%2e%2e/guard.py", cookie(served)).status == 404
    served.add("notes.txt", "private-words")
    assert "is not a plant file" in ask(served, "/plant?file=notes.txt", cookie(served)).text
    assert ask(served, "/notes.txt", cookie(served)).status == 404


@pytest.fixture
def fenced(tmp_path, monkeypatch):
    """A folder that this process is confined to, and beside it the same files as in it."""
    (inside := tmp_path / "inside").mkdir()
    matrix = Path(flocsheet.__file__).parents[1] / "property_packages" / "matrices" / "asm1.yaml"
    for folder in (tmp_path, inside):
        (folder / "own.yaml").write_bytes(matrix.read_bytes())
        (folder / "base.yaml").write_text("format: 1\nextends: digester\n")
        (folder / "data.csv").write_text("digester.hrt [d],effluent.S [g/m3]\n10,4000\n12,3000\n")
    (inside / "up").symlink_to(tmp_path)
    monkeypatch.chdir(inside)
    monkeypatch.setenv(FENCE, str(Folder(inside).root))
    return Folder(inside)


@pytest.mark.parametrize("way", ["../", "up/", "{outside}/"])
def test_nothing_that_a_plant_or_a_study_names_is_outside_the_folder(fenced, way):
    way, plant = way.format(outside=fenced.root.parent), flocsheet.load("base.yaml")
    tries = [
        lambda: flocsheet.load({"format": 1, "extends": f"{way}base.yaml"}),
        lambda: flocsheet.load({"format": 1, "extends": f"{way}no-such-file.yaml"}),  # nor is it told what there is
        lambda: flocsheet.load({"format": 1, "extends": "bsm1", "kinetics": {"asm1": {"matrix": f"{way}own.yaml"}}}),
        lambda: flocsheet.load({"format": 1, "extends": "bsm1", "kinetics": {"asm1": {"matrix": f"{way}data.csv"}}}),
        lambda: plant.fit(f"{way}data.csv", "digester.volume"),
        lambda: plant.simulate(days=1, influent=f"{way}data.csv"),
        lambda: plant.simulate(days=1, start=f"{way}state.json"),
        lambda: plant.sweep({"digester.hrt": [10, 12]}, out=f"{way}rows.csv"),
        lambda: plant.solve().report(f"{way}report.html"),
        lambda: flocsheet.design(f"{way}base.yaml"),
        lambda: fenced.path(f"{way}base.yaml"),
    ]
    for attempt in tries:
        with pytest.raises(InputError, match="is outside the workbench's folder"):
            attempt()
    assert sorted(path.name for path in fenced.root.parent.iterdir()) == ["base.yaml", "data.csv", "inside", "own.yaml"]


def test_the_built_in_files_can_be_read_and_not_written(fenced, tmp_path, monkeypatch):
    monkeypatch.setattr("flocsheet._core.fence._BUILT_IN", [tmp_path])
    assert read_bytes(tmp_path / "base.yaml", 100).startswith(b"format")
    for attempt in (lambda: write_text(tmp_path / "base.yaml", ""), lambda: read_bytes(tmp_path / "data.csv", 100)):
        with pytest.raises(InputError, match="is outside"):
            attempt()


def test_a_stored_file_gets_a_plain_name_and_writes_over_nothing(fenced):
    assert fenced.add("../../data.csv", "other") == "data-2.csv"
    assert fenced.add("C:\\x\\data.csv", "other") == "data-2.csv"
    assert fenced.add(".<b>.csv", "") == "_b_.csv"
    assert (fenced.root / "data.csv").read_text().startswith("digester")


def test_a_workbook_is_made_without_the_systems_temporary_folder(fenced, monkeypatch):
    from flocsheet._app.errands import export

    answer = flocsheet.load("base.yaml").solve()
    monkeypatch.setattr("tempfile.tempdir", str(fenced.root.parent / "missing"))
    assert export(fenced, ".xlsx", "si", answer).startswith(b"PK")


def test_the_server_itself_is_confined(served, visit, tmp_path):
    (tmp_path / "base.yaml").write_text("format: 1\nextends: digester\n")
    page = visit(served.add("reaching.yaml", f"format: 1\nextends: {tmp_path / 'base.yaml'}\n"))
    settled(page, "failed")
    assert "is outside the workbench's folder" in page.inner_text(".standing")


def test_users_text_stays_text_and_no_other_host_is_asked(served, visit):
    """`visit` fails if any request leaves for another host."""
    from playwright.sync_api import expect

    text = f"# {MARKUP}\nformat: 1\nextends: digester\nname: {json.dumps(MARKUP)}\ndescription: {json.dumps(MARKUP)}\n"
    page = visit(name := served.add("<b id=mine>&amp;.yaml", text))
    settled(page)
    assert page.inner_text(".file") == name
    page.get_by_role("tab", name="Plant file").click()
    expect(page.locator(".cm-content")).to_contain_text(MARKUP)
    served.add(name, text + 'units: {digester: {type: "<img/src=x/onerror=window.ran=1><b/id=mine>"}}\n')
    expect(page.locator(".standing")).to_contain_text("<img/src=x/onerror=window.ran=1><b/id=mine>")
    start = visit()
    expect(start.get_by_text(name).first).to_be_attached()
    for each in (page, start):
        assert each.evaluate("[window.ran, document.querySelectorAll('#mine, img[src=x]').length]") == [None, 0]
