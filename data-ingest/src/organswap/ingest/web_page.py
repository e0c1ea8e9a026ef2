"""Servers answer a wrong address with a page, which a browser then saves under the data's name."""

from __future__ import annotations

import re

_PAGE = re.compile(rb"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body|h1|!--)", re.IGNORECASE)


def is_web_page(data: bytes) -> bool:
    return bool(_PAGE.match(data[:1000].removeprefix(b"\xef\xbb\xbf")))
