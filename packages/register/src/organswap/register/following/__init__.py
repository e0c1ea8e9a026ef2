"""One match run after another, for a programme that keeps sheets and not a register."""
