"""The `stepshop` command. Its modules import heavy libraries only when a command runs."""

import typer

app = typer.Typer(
    help="The two-machine flow shop with learning dates.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def main() -> None:
    """Run the command line."""
    app()
