"""The `antighost` command. Each subcommand imports what it needs, so that `--help` answers at once."""

import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option
from typer.core import TyperCommand

import antighost
from antighost.cli import scenarios, summaries, verify
from antighost.cli.capped import ADVICE, prepare_for_caps
from antighost.errors import InputError
from antighost.formats.printable import printable
from antighost.tools.memory import within_memory

app = typer.Typer(
    help="Find radio transients, tell them from calibration ghosts, and reproduce Grobler et al. (2016).",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("antighost"))
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    prepare_for_caps(context.invoked_subcommand)


class _Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """The arguments as they are named, without the parser's braces."""
        arguments = (each for each in self.params if each.param_type_name == "argument")
        return [*(each.metavar or str(each.name).upper() for each in arguments), "[OPTIONS]"]


class _PassingOn(TyperCommand):
    """Snakemake needs a `--` between an option that takes several values and the targets."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        only_targets_follow = not any(arg.startswith("-") for arg in args[end + 1 :])
        # The parser swallows the first `--`, and passes a second on.
        return super().parse_args(ctx, args[: end + 1] + args[end:] if only_targets_follow else args)


@app.command(cls=_PassingOn, context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def reproduce(
    context: typer.Context,
    directory: Annotated[Path, Option("--directory", metavar="DIR", help="Where results/ goes.")] = Path(),
) -> None:
    """Rebuild the paper. Other options and targets go to Snakemake."""
    raise typer.Exit(antighost.reproduce(context.args, directory=directory))


for _command in (
    verify.search,
    verify.verify,
    verify.example,
    summaries.flux,
    summaries.layout,
    summaries.sky,
    scenarios.predict,
    scenarios.vet,
):
    app.command(cls=_Command)(_command)


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {printable(str(message))}", file=sys.stderr)


def main() -> None:
    """Bad input ends in one message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            with within_memory("this command", ADVICE):
                app()
        except InputError as error:
            _say("error", error)
            sys.exit(2)
