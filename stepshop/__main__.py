"""Lets `python -m stepshop` stand in for the `stepshop` command."""

from .cli.app import main

if __name__ == "__main__":
    main()
