"""The entry point of the `stepshop` command, and of `python -m stepshop`."""


def main() -> None:
    """Run the command line. Ctrl-C ends it quietly even while it is still being imported."""
    try:
        from .cli import app
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    app.main()


if __name__ == "__main__":
    main()
