"""Write settings.md from the descriptions in parser/config.py: python docs/make_settings.py"""

import json
from collections.abc import Iterator
from pathlib import Path

from camr.configs.loading import fields_of
from camr.parser.config import Config

PAGE = Path(__file__).with_name("settings.md")
_HEAD = """# Settings

Put these in a [recipe](training.md#recipes), or pass `--set KEY=VALUE`. The defaults are those of `quick`.
`python docs/make_settings.py` writes this page from `parser/config.py`.

| Key | Default | Meaning |
|---|---|---|
"""


def rows() -> Iterator[str]:
    for key, field in fields_of(Config):
        default = "" if field.default in ("", ()) else f"`{json.dumps(field.default)}`"
        yield f"| `{key}` | {default} | {field.description} |\n"


def page() -> str:
    return _HEAD + "".join(rows())


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
