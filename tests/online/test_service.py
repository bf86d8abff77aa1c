"""The manual's service, over HTTP on the loopback address."""

import http.client
import json
import shutil
import subprocess

from tests.support import ROOT
from tests.test_docs import BLOCK


def test_two_servers_share_visitors_and_answers_and_one_may_die(launch, tmp_path, monkeypatch):
    blocks = BLOCK.findall((ROOT / "docs" / "tutorial-ranking.md").read_text("utf-8"))
    (source,) = [body for _, title, body in blocks if title == "service.py"]
    (tmp_path / "service.py").write_text(source, "utf-8")
    shutil.copy(ROOT / "docs" / "snack-ratings.csv", tmp_path)
    for name, value in {"PORT": "0", "SECRET": "test", "STORE": "shop.db"}.items():
        monkeypatch.setenv(name, value)
    servers = [launch("service", stdout=subprocess.PIPE) for _ in range(2)]
    ports = [int(server.stdout.readline().rpartition(":")[2]) for server in servers]

    def post(server, path):
        connection = http.client.HTTPConnection("127.0.0.1", ports[server], timeout=60)
        connection.request("POST", path)
        with connection.getresponse() as response:
            return response.status, json.load(response)

    shown = [post(n % 2, f"/ask?visitor={n}")[1] for n in range(6)]
    tokens = [each["token"] for each in shown]
    assert len(set(tokens)) == 6
    assert post(1, "/ask?visitor=0") == (200, shown[0])
    assert post(0, f"/tell?token={tokens[1]}&stars=4") == (200, {"counted": True})
    servers[0].kill()
    assert post(1, f"/tell?token={tokens[1]}&stars=1") == (200, {"counted": False})
    assert post(1, f"/tell?token={tokens[0]}&stars=5") == (200, {"counted": True})
    bad = ["/ask", f"/tell?token={tokens[2]}&stars=9", f"/tell?token=4{tokens[2][1:]}&stars=1", "/"]
    assert [post(1, path)[0] for path in bad] == [400, 400, 403, 404]
    (tmp_path / "shop.db").rename(tmp_path / "away")
    assert post(1, "/ask?visitor=new")[0] == 503
