"""Read a recipe, apply `KEY=VALUE` overrides and validate the result."""

import copy
import difflib
import json
import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from camr.corpus.errors import ConfigError
from camr.corpus.text.lines import read_lines

RECIPES = Path(__file__).parent


class Settings(BaseModel):
    """The base of every table of settings."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @staticmethod
    def upgrade(recipe: dict[str, Any]) -> dict[str, Any]:
        """A recipe's values in today's format."""
        return recipe


S = TypeVar("S", bound=Settings)


def load_config(
    recipe: str | os.PathLike[str], schema: type[S], overrides: Iterable[str] = (), recipes: Path = RECIPES
) -> S:
    """The recipe at a path, or the one of that name in `recipes`, with overrides such as `training.epochs=3`."""
    path = _find(recipe, recipes)
    lines = list(read_lines(path))
    try:
        values = tomllib.loads("\n".join(lines) + "\n")
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path}: {error}. Fix the TOML syntax there.") from None
    return _validate(schema.upgrade(values), schema, overrides, path, lines)


def revise_config(saved: Mapping[str, Any], schema: type[S], overrides: Iterable[str], path: Path) -> S:
    """Settings that were saved at `path`, with overrides."""
    return _validate(copy.deepcopy(dict(saved)), schema, overrides, path, [])


def override(key: str, value: object) -> str:
    """A `KEY=VALUE` setting for text, paths or lists of them, whatever characters they hold."""
    return f"{key}={json.dumps(value, ensure_ascii=False, default=os.fspath)}"


def fields_of(schema: type[BaseModel]) -> Iterator[tuple[str, FieldInfo]]:
    """Each setting, under a key such as `training.epochs`."""
    for name, field in schema.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from ((f"{name}.{key}", inner) for key, inner in fields_of(field.annotation))
        else:
            yield name, field


def is_bundled(recipe: str | os.PathLike[str], recipes: Path) -> bool:
    return _find(recipe, recipes) != Path(recipe)


def key_of(override: str) -> str:
    return override.partition("=")[0].strip()


def _validate(values: dict[str, Any], schema: type[S], overrides: Iterable[str], path: Path, lines: list[str]) -> S:
    overridden = [_override(values, override) for override in overrides]
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        problems = []
        for fault in error.errors():
            key = ".".join(part for part in fault["loc"] if isinstance(part, str))
            given = any(f"{other}.".startswith(f"{key}.") for other in overridden)
            place = "--set" if given else _place(path, lines, key)
            if fault["type"] == "extra_forbidden":
                problems.append(
                    f"{place}: unknown key '{key}'. Did you mean '{_nearest(key, fault['input'], schema)}'?"
                )
            else:
                problems.append(
                    f"{place}: {key or 'settings'}: {fault['msg']}" + (f", not {fault['input']!r}." if key else ".")
                )
        raise ConfigError("\n".join(problems)) from None


def _find(recipe: str | os.PathLike[str], recipes: Path) -> Path:
    for path in (Path(recipe), recipes / f"{os.fspath(recipe)}.toml"):
        if path.is_file():
            return path
    names = ", ".join(sorted(path.stem for path in recipes.glob("*.toml")))
    raise ConfigError(f"There is no config '{recipe}'. Give the path of a TOML file, or one of: {names}.")


def _override(values: dict[str, Any], override: str) -> str:
    key, equals, text = (part.strip() for part in override.partition("="))
    if not equals or not key:
        raise ConfigError(f"--set {override}: expected KEY=VALUE, such as training.epochs=3.")
    *tables, last = key.split(".")
    for table in tables:
        values = values.setdefault(table, {})
        if not isinstance(values, dict):
            raise ConfigError(f"--set {override}: '{table}' is a value, not a table. Set {table}=VALUE instead.")
    try:
        values[last] = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        values[last] = text  # The shell has eaten the quotes of a string.
    return key


def _place(path: Path, lines: list[str], key: str) -> str:
    mention = re.compile(rf"\s*\[?(\S+\.)?{re.escape(key.rpartition('.')[2])}\s*[=\]]")
    return next((f"{path}:{number}" for number, line in enumerate(lines, 1) if mention.match(line)), str(path))


def _nearest(key: str, value: object, schema: type[BaseModel]) -> str:
    if isinstance(value, dict) and value:
        key = f"{key}.{next(iter(value))}"

    def likeness(known: str) -> float:
        # The last part counts too, so that a key in the wrong table finds its home.
        pairs = ((key, known), (key.rpartition(".")[2], known.rpartition(".")[2]))
        return sum(difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs)

    return max(dict(fields_of(schema)), key=likeness)
