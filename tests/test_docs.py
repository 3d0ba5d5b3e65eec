"""Every link and every name in the README and the docs leads to something that exists."""

import ast
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import pytest
import typer

import shuntsize
from shuntsize.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("examples/**/*.md")]
WRITTEN_PAGES = [page for page in PAGES if not page.name.startswith("reference")]
FOLDERS = ("shuntsize", "tests", "benchmarks", "tools", "examples", "docs", ".ci")

FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
WORD = re.compile(r"[A-Za-z_]\w*")
NOT_SPELLED_IN_THE_CODE = re.compile(r"NUMBA_DISABLE_JIT|msgstr|x\d_s")
"""Numba's switch, gettext's keyword, and the numbered columns of a twin unit's table."""


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def read(path):
    return path.read_text(encoding="utf-8")


def prose(page):
    return FENCE.sub("", read(page))


def spans(page):
    return re.findall(r"`([^`]+)`", prose(page))


def command_lines(page):
    """Return the words of each line or span that may be a command, without comments."""
    lines = [line for code in blocks(page, "", "sh") for line in code.splitlines()]
    return [words for line in [*lines, *spans(page)] if (words := line.split("#")[0].split())]


def blocks(page, *languages):
    return [code for language, code in FENCE.findall(read(page)) if language in languages]


@cache
def project_paths() -> list[Path]:
    inner = (path for folder in FOLDERS for path in (ROOT / folder).rglob("*"))
    return [*ROOT.iterdir(), *(path for path in inner if "__pycache__" not in path.parts)]


@cache
def sources() -> dict[Path, str]:
    """Return the product's code and data, with its tooling. A test's names prove nothing."""
    return {
        path: read(path)
        for path in project_paths()
        if (path.suffix in (".py", ".toml") or path.name == "Makefile")
        and (
            ROOT / "tests" not in path.parents or path.name in ("conftest.py", "test_recordings.py")
        )
    }


@cache
def names() -> set[str]:
    """Return the words of the code and the data, but not those of comments and docstrings."""
    found = set()
    for path, text in sources().items():
        if path.suffix != ".py":
            found.update(WORD.findall(re.sub(r"(?m)#.*$", "", text)))
            continue
        nodes = list(ast.walk(ast.parse(text)))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if not (isinstance(node, ast.Constant) and node in docstrings):
                texts = (value for _, value in ast.iter_fields(node) if isinstance(value, str))
                found.update(WORD.findall(" ".join(texts)))
    return found | {path.stem for path in project_paths()}


def commands(command=None, words=()) -> Iterator[tuple[tuple[str, ...], set[str]]]:
    """Yield each command's words, with its flags."""
    command = command or typer.main.get_command(app)
    flags = {flag for one in command.params for flag in (*one.opts, *one.secondary_opts)}
    yield words, flags | {"--help"}
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, (*words, word))


FLAGS = dict(commands())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def is_file(name):
    """Whether a path ends one of the project's, or is a file that the product names."""
    ending = "/" + name.rstrip("/")
    return any(path.as_posix().endswith(ending) for path in project_paths()) or any(
        f'"{name}' in text for text in sources().values()
    )


@each(PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r"]\((?!https?:)([^)]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_links_to_every_page():
    unlinked = [p.name for p in ROOT.glob("docs/*.md") if f"docs/{p.name}" not in read(PAGES[0])]
    assert unlinked == []


def test_pages_that_the_code_names_exist():
    named = {name for text in sources().values() for name in re.findall(r"docs/[\w-]+\.md", text)}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


@each(WRITTEN_PAGES)
def test_files_exist(page):
    source_file = (
        r"[\w./-]+\.(py|md|po|sh)|[a-z_/]+/|(examples|shuntsize|tests|benchmarks)/[\w./-]+"
    )
    named = [span for span in spans(page) if re.fullmatch(source_file, span)]
    named += re.findall(r"examples/[\w./-]+\w", read(page))
    assert [name for name in named if not is_file(name)] == []


@each(WRITTEN_PAGES)
def test_functions_classes_and_keys_exist(page):
    of_the_code = [span for span in spans(page) if not re.search(r"\S/\S|\.(csv|xlsx?|toml)", span)]
    words = {word for span in of_the_code for word in WORD.findall(re.sub(r'".*?"', "", span))}
    # In a phrase or a formula, a plain word is no name. One that stands alone is.
    named = {word for word in words if "_" in word.strip("_") or word in of_the_code}
    assert [n for n in sorted(named - names()) if not NOT_SPELLED_IN_THE_CODE.fullmatch(n)] == []


@each(WRITTEN_PAGES)
def test_dotted_study_keys_are_in_their_table(page):
    tables = re.split(r"(?m)^## ", read(ROOT / "docs" / "reference-study.md"))[1:]
    keys = {table.split()[0].strip("`[]"): table for table in tables}
    # A result has some of the same names as the study's tables, with other keys below them.
    for name in shuntsize.Result.model_fields.keys() | shuntsize.Design.model_fields.keys():
        keys.pop(name, None)
    dotted = (span.split(".") for span in spans(page) if re.fullmatch(r"\w+\.\w+", span))
    assert [(t, key) for t, key in dotted if t in keys and f"`{key}`" not in keys[t]] == []


@each(WRITTEN_PAGES)
def test_commands_exist_and_have_their_flags(page):
    unknown = []
    for line in command_lines(page):
        words = line[1:] if line[0] == "shuntsize" else line
        command = next(tuple(words[:n]) for n in (2, 1, 0) if tuple(words[:n]) in FLAGS)
        flags = re.findall(r"--[\w-]+", " ".join(words))
        if command:
            unknown += [flag for flag in flags if flag not in FLAGS[command]]
        elif words and words[0].startswith("--"):
            unknown += [flag for flag in flags if not any(flag in own for own in FLAGS.values())]
        elif words and words != line:
            unknown.append(words[0])
    assert unknown == []


@each(WRITTEN_PAGES)
def test_make_has_the_targets(page):
    calls = (" ".join(words[1:]) for words in command_lines(page) if words[0] == "make")
    targets = {target for call in calls for target in re.sub(r"\w+=.*", "", call).split()}
    assert targets <= set(re.findall(r"(?m)^([\w-]+):", read(ROOT / "Makefile")))


@each(WRITTEN_PAGES)
def test_examples_in_python_and_toml_use_real_names(page):
    python = "\n".join(blocks(page, "python"))
    ast.parse(python)
    assert set(re.findall(r"shuntsize\.(\w+)", python)) <= set(shuntsize.__all__)
    attributes = re.findall(r"\.(\w+_\w+)", python)
    toml = "\n".join(blocks(page, "toml"))
    keys = re.findall(r"(?m)^[ #]*(\w+) = ", toml)
    assert sorted({*attributes, *keys} - names()) == []
