"""The web application, a face on ``organswap.workspace``."""
