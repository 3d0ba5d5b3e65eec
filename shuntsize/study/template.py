"""The commented study that `init` writes."""

from importlib import resources
from pathlib import Path

from shuntsize.errors import InputError
from shuntsize.files import write_text


def write_study_template(path: str | Path, *, replace: bool = False) -> None:
    """Write a study in which every key is explained and, until it is uncommented, a default."""
    if Path(path).exists() and not replace:
        raise InputError(f"{path}: exists already. Choose another name, or pass --force.")
    template = resources.files(__package__).joinpath("template.toml")
    write_text(Path(path), template.read_text(encoding="utf-8"))
