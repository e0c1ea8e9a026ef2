"""``organswap lottery``."""

from organswap.cli.clearing import clearing_command
from organswap.workspace import Workspace

lottery = clearing_command(
    Workspace.lottery,
    """Draw one of the best matchings, by the fairest lottery over them.

    It gives each candidate's chance of being matched, and the least chance is as large as it can
    be. The seed decides only the draw. The drawn matching is stored and printed as by `clear`.
    """,
)
