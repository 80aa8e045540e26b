"""What every command checks of its options, before any work."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperCommand

from camr.corpus.errors import CamrError
from camr.corpus.text.output import refuse_overwriting


class GuardedCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Left alone, the parser keeps the last of a repeated option and drops the others."""
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter[Any](given).items():
            # A plain flag says the same each time, but one such as --segmented/--raw may not.
            if times > 1 and not option.multiple and (option.secondary_opts or not option.is_flag):
                ctx.fail(f"{' or '.join(option.opts + option.secondary_opts)} was given {times} times. Give it once.")
        # A shell's wildcard there would make one of that system's files the gold file.
        for at in (at for at, word in enumerate(args) if word.partition("=")[0] == "--against"):
            after = args[at + (1 if "=" in args[at] else 2) :]
            if after and not after[0].startswith("-") and len(values.get("predicted") or ()) > 1:
                ctx.fail(
                    f"{after[0]} follows --against. Join a system's seeds by commas, and give your own files first."
                )
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        if "output" in ctx.params:
            refuse_overwriting(ctx.params["output"], _inputs(ctx.params))
            if ctx.params["output"]:
                _refuse_model_file(Path(ctx.params["output"]))
        return super().invoke(ctx)


class GuardedApp(typer.Typer):
    def command(self, *arguments: Any, **options: Any) -> Any:
        return super().command(*arguments, cls=GuardedCommand, **options)


def _inputs(values: Mapping[str, Any]) -> Iterator[str | os.PathLike[str]]:
    """Any value may name a file that the command reads, so a new option needs no guard of its own."""
    for name, value in values.items():
        if name == "encoder" and value:
            yield from Path(value).expanduser().glob("*")
        elif name not in ("output", "title"):
            listed = value if isinstance(value, list | tuple) else [value]
            yield from (each for each in listed if isinstance(each, str | os.PathLike))


def _refuse_model_file(output: Path) -> None:
    for path in (output, Path(os.path.realpath(output))):
        if path.is_file() and (path.parent / "model.json").is_file():
            from camr.parser.store.folder import is_own_file

            if is_own_file(path):
                raise CamrError(f"{output} belongs to the model in {path.parent}. Write to another file.")
