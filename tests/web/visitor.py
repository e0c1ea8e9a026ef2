"""Using the pages as a browser without scripts would, within this process."""

import html
import re
from html.parser import HTMLParser

from organswap.web import tasks
from organswap.web.app import create_app
from organswap.web.site import Site
from organswap.workspace import Workspace

PORT = 8642


class Page(HTMLParser):
    """A response, with its text, its links and what each of its forms would send."""

    def __init__(self, response):
        super().__init__()
        self.response = response
        self.status = response.status_code
        self.address = response.request.script_root + response.request.full_path.rstrip("?")
        self.html = response.get_data().decode(errors="replace")
        self.links = []
        self._forms = []
        self._field = None
        if response.mimetype == "text/html":
            self.feed(self.html)

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.html)).split())

    @property
    def command(self):
        return html.unescape(re.search(r'class="command"><code>(.*?)</code>', self.html, re.S)[1])

    def form(self, name):
        """The address of a form, and its values."""
        (found,) = [form for form in self._forms if form[1].get("_form") == name]
        return found

    def error(self, form, field):
        """What stands beside a field."""
        found = re.search(
            rf'id="{form}-{field}-notes">\s*<span class="error">(.*?)</span>', self.html
        )
        return found and html.unescape(re.sub(r"<[^>]*>", "", found[1])).strip()

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag in ("a", "img"):
            self.links.append(attrs.get("href") or attrs["src"])
        elif tag == "form":
            self._forms.append((attrs.get("action"), {}))
        elif tag == "input" and attrs.get("type") != "file":
            if attrs.get("type") != "checkbox" or "checked" in attrs:
                self._forms[-1][1][attrs["name"]] = attrs.get("value", "")
        elif tag in ("select", "textarea"):
            self._field = (tag, attrs["name"])
        elif tag == "option":
            values = self._forms[-1][1]
            if "selected" in attrs or self._field[1] not in values:
                values[self._field[1]] = attrs["value"]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._field = None

    def handle_data(self, data):
        if self._field and self._field[0] == "textarea":
            self._forms[-1][1][self._field[1]] = data.removeprefix("\n")


class Visitor:
    """One browser, on a server of its own."""

    def __init__(self, folder):
        self.workspace = Workspace(folder / "organswap.duckdb")
        (folder / "uploads").mkdir(exist_ok=True)
        self.site = Site(self.workspace, PORT, folder / "uploads")
        app = create_app(self.site)
        app.config.update(TESTING=True, SERVER_NAME=f"127.0.0.1:{PORT}")
        self.client = app.test_client()

    def enter(self):
        return self.get(f"/?token={self.site.token}")

    def get(self, address, **options):
        return Page(self.client.get(address, follow_redirects=True, **options))

    def send(self, page, form, /, **changes):
        """Fill in a form and send it, and give the page that follows, which may be of progress."""
        action, values = page.form(form)
        return Page(self.client.post(action, data=values | changes, follow_redirects=True))

    def submit(self, page, form, /, **changes):
        """The same, but wait for any work that it starts."""
        answer = self.send(page, form, **changes)
        if "/work/" not in answer.address:
            return answer
        tasks.known(self.site).get(answer.address.rpartition("/")[2]).job.wait()
        return self.get(answer.address)
