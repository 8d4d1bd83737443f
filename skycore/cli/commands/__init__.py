"""One module for each command, holding a function of its own name.

Each function imports its own part of the library, so that the others start quickly.
"""

import pkgutil
from importlib import import_module
from typing import Annotated

import typer

from skycore.version import __version__

cli = typer.Typer(
    add_completion=False, pretty_exceptions_enable=False, context_settings={"help_option_names": ["-h", "--help"]}
)


@cli.callback(invoke_without_command=True)
def root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", metavar="", help="Show the version.")] = False,
) -> None:
    """How sky noise correlates between low-frequency radio antennas, and what that costs an array.

    Start with: skycore serve
    """
    if version:
        print(f"skycore {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


for _module in pkgutil.iter_modules(__path__):
    cli.command(_module.name)(getattr(import_module(f"{__name__}.{_module.name}"), _module.name))
