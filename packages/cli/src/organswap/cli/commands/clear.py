"""``organswap clear``."""

from organswap.cli.clearing import clearing_command
from organswap.workspace import Workspace

clear = clearing_command(
    Workspace.clear,
    """Find the best matching of a stored pool or a file, with proof.

    The clearing of a stored pool is stored too; clearing a file writes no database. At the time
    limit or on Ctrl-C, the result is the best matching so far, with a bound.
    """,
)
