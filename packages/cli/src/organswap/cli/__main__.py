"""``python -m organswap.cli``."""

from organswap.cli import main

if __name__ == "__main__":
    main()
