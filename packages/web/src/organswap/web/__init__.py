"""The web application, a face on ``organswap.workspace``."""

from organswap.web.server import serve

__all__ = ["serve"]
