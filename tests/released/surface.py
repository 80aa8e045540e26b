"""The public surface as lines of text: every name, member, argument and flag. A later release may only add lines."""

import argparse
import dataclasses
import enum
import importlib
import inspect
import typing
from unittest.mock import patch

import typer

from camr.cli import align_smatch
from camr.cli.main import make_app

PACKAGES = """corpus corpus.checking corpus.drawing corpus.sample corpus.sentences eval parser
    tasks.dep tasks.frames tasks.query"""
# Public by the manual, or because public calls raise them.
BY_PATH = {
    "corpus.io": "dumps loads",
    "eval.report": "write_report",
    "corpus.errors": "CamrError ConfigError InputError ModelError TrainingError",
    "corpus.layout": "UnwritableError",
}


def describe_surface():
    modules = {name: importlib.import_module(f"camr.{name}") for name in (*PACKAGES.split(), *BY_PATH)}
    for name, module in modules.items():
        for member in BY_PATH[name].split() if name in BY_PATH else module.__all__:
            yield from described(f"{name}.{member}", getattr(module, member))
    for name, command in commands(typer.main.get_command(make_app())):
        yield from flags(name, command)
    with patch.object(argparse.ArgumentParser, "parse_args", lambda parser: parser):
        for action in align_smatch._options()._actions:
            yield from (f"align-smatch {flag} = {action.default!r}" for flag in action.option_strings)


def described(name, value):
    yield name
    if inspect.isroutine(value):
        yield from arguments(name, value)
    if inspect.isclass(value):
        ours = [base for base in value.__mro__ if base.__module__.startswith("camr.")]
        if hasattr(value, "_fields") or (not hasattr(value, "load") and any("__init__" in vars(b) for b in ours)):
            yield from arguments(name, value)
        fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        members = {*fields, *getattr(value, "model_fields", ()), *(key for base in ours for key in vars(base))}
        for member in sorted(key for key in members if not key.startswith(("_", "model_"))):
            yield from described(f"{name}.{member}", getattr(value, member, None))


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = "by name" if parameter.kind == parameter.KEYWORD_ONLY else place
        default = "" if parameter.default is parameter.empty else f" = {plain(parameter.default)}"
        yield f"{name}({where}: {parameter.name}{default})"


def plain(default):
    return repr(default) if default is None or isinstance(default, str | int | float | tuple) else "..."


def commands(command, name="camr"):
    yield name, command
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{name} {child}")


def flags(name, command):
    yield name
    place = 0
    for parameter in command.params:
        is_option = parameter.param_type_name == "option"
        place += not is_option
        use = "required" if parameter.required else f"= {parameter.default}"
        kinds = typing.get_args(hint := parameter.type_descriptor.annotation) or [hint]
        choices = [choice for kind in kinds if isinstance(kind, enum.EnumType) for choice in kind]
        for flag in (*parameter.opts, *parameter.secondary_opts) if is_option else [f"argument {place}"]:
            yield f"{name} {flag} {use}"
            yield from (f"{name} {flag} takes {choice}" for choice in choices)
