"""``python -m shuntsize``."""

from shuntsize.cli import main

if __name__ == "__main__":
    main()
