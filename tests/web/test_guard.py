"""Who is let in, and which forms are believed."""

import io

import pytest

from organswap.web import tasks
from organswap.web.uploads import safe_name


def test_no_page_is_shown_without_the_token(stranger):
    rules = stranger.client.application.url_map.iter_rules()
    plain = [rule for rule in rules if not rule.arguments]
    assert len(plain) > 10
    for rule in plain:
        method = "GET" if "GET" in rule.methods else "POST"
        for address in (rule.rule, f"/example{rule.rule}?token=wrong", f"{rule.rule}?token=é"):
            answer = stranger.client.open(address, method=method)
            assert answer.status_code == 403, address
            assert "organswap.duckdb" not in answer.text
            assert "research software" in answer.text


def test_the_token_lets_a_browser_in_for_good(stranger):
    cookie = stranger.enter().response.headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=Strict" in cookie
    page = stranger.get("/pools")
    assert page.status == 200
    assert stranger.site.token not in page.html
    assert "default-src 'none'" in page.response.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "host", ["example.test:8642", "127.0.0.1:1", "127.0.0.1.example.test:8642"]
)
def test_another_host_is_refused_even_with_the_token(stranger, host):
    answer = stranger.client.get(f"/pools?token={stranger.site.token}", headers={"Host": host})
    assert answer.status_code == 400
    assert "Set-Cookie" not in answer.headers


@pytest.mark.parametrize(
    ("token", "origin"), [("", None), ("wrong", None), (None, "http://127.0.0.1:1"), (None, "null")]
)
def test_a_form_from_another_site_is_refused(visitor, token, origin):
    action, values = visitor.get("/pools").form("draw")
    values |= {"name": "a"} | ({} if token is None else {"_token": token})
    answer = visitor.client.post(action, data=values, headers={"Origin": origin} if origin else {})
    assert answer.status_code == 403
    assert not tasks.known(visitor.site).items()


@pytest.mark.parametrize("page", ["//example.test/", "/\\example.test", "http://example.test/"])
def test_a_refused_form_leads_back_only_to_our_own_pages(visitor, page):
    action, values = visitor.get("/pools").form("draw")
    answer = visitor.client.post(action, data=values | {"_page": page})
    assert answer.location.startswith("/?draft=")


def test_an_upload_over_the_limit_is_refused_with_the_limit(visitor):
    page = visitor.get("/pools")
    assert "Up to 256 MiB" in page.text
    visitor.client.application.config["MAX_CONTENT_LENGTH"] = 2000
    answer = visitor.submit(page, "upload", files=(io.BytesIO(b"a,b\n" * 1000), "big.csv"))
    assert answer.status == 413
    assert "256 MiB" in answer.text


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../a.csv", "_.._a.csv"),
        ("..", "file"),
        ("C:\\é.xlsx", "C__é.xlsx"),
        ("x" * 300 + ".csv", "x" * 196 + ".csv"),
    ],
)
def test_an_upload_stays_in_its_folder(name, kept):
    assert safe_name(name) == kept


def test_the_name_of_a_pool_is_never_taken_for_a_file(visitor, tmp_path):
    (tmp_path / "private.csv").write_text("donor,candidate\na,b\nb,a\n")
    assert visitor.get(f"/pool?name={tmp_path / 'private.csv'}").status == 404
