import re
from urllib.parse import urlsplit

import pytest
from markdown_it import MarkdownIt

from tests.docs.examples import PAGES, ROOT, commands, run_page

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@each_page
def test_examples_run(page):
    written = re.findall(r"^ *(?:```python|\$ organswap)", page.read_text("utf-8"), re.MULTILINE)
    assert run_page(page) == len(written)


@each_page
def test_links_lead_somewhere(page):
    tokens = MarkdownIt().enable("table").parse(page.read_text("utf-8"))
    inline = [child for token in tokens for child in token.children or ()]
    links = [urlsplit(each.attrs.get("href") or each.attrs.get("src") or "") for each in inline]
    local = [link.path for link in links if link.path and not link.scheme]
    assert [path for path in local if not (page.parent / path).exists()] == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("```python\nx = 1\n```\n```python\nassert x == 2\n```", AssertionError),
        ("```python\nimport organswap.nothing\n```", ImportError),
        ("```console\n$ organswap clear nothing\n```", AssertionError),
        ("```console\n$ organswap clear nothing | cat\n```", AssertionError),
    ],
)
def test_a_broken_example_fails(tmp_path, text, fault):
    (tmp_path / "page.md").write_text(text)
    with pytest.raises(fault):
        run_page(tmp_path / "page.md")


def test_commands_may_span_lines():
    block = '$ organswap run \\\n  --seed 2\nit\'s output\n$ organswap sql "FROM\n  pools"\n$ ls\n'
    assert list(commands(block)) == ["organswap run   --seed 2", 'organswap sql "FROM\n  pools"']
