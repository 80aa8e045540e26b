"""The manual's Python runs, its commands are accepted, and its links lead somewhere."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import pytest
from manual import EXAMPLE, check_command, command_lines, run_examples

ROOT = Path(__file__).parents[1]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text("utf-8")
    for pattern in ("*.md", "docs/*.md", "corpus/sample/*.md", "parser/ready/*/*.md")
    for path in sorted(ROOT.glob(pattern))
}
COMMANDS = sorted({line for text in PAGES.values() for line in command_lines(text)})
CODE_BLOCK = re.compile(r"```.*?```", re.S)


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if EXAMPLE.search(text)])
def test_examples_run(page, tiny_encoder, tmp_path, monkeypatch):
    run_examples(page, PAGES[page], tiny_encoder, tmp_path, monkeypatch)


def test_commands_are_found():
    assert len(COMMANDS) > 15


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_is_accepted(line):
    check_command(line)


def anchors(text):
    """As GitHub makes them: a heading without its punctuation, numbered if it comes again."""
    seen = Counter()
    for heading in re.findall(r"^#+ +(.*?) *$", CODE_BLOCK.sub("", text), re.M):
        slug = re.sub(r"\]\([^)]*\)|[^\w -]", "", heading.lower()).replace(" ", "-")
        yield f"{slug}-{seen[slug]}" if seen[slug] else slug
        seen[slug] += 1
    yield from re.findall(r'<a (?:id|name)="([^"]+)"', text)


def test_anchors_are_made_as_github_makes_them():
    text = "# `camr.parser`\n```sh\n# A comment\n```\n## Raw text, or [words](a.md)?\n## 训练\n### 训练\n"
    assert list(anchors(text)) == ["camrparser", "raw-text-or-words", "训练", "训练-1"]


def leads_somewhere(link, page):
    name, _, anchor = unquote(link).partition("#")
    target = page.parent / name if name else page
    if anchor and target.suffix == ".md" and target.exists():
        return anchor in anchors(target.read_text("utf-8"))
    return target.exists()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", CODE_BLOCK.sub("", PAGES[page]))
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose)
    assert [link for link in links if not leads_somewhere(link, ROOT / page)] == []
