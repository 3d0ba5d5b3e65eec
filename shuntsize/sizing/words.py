"""The messages of ``words.toml``: one for each kind of option, rule and uncertain input."""

from shuntsize.messages import message
from shuntsize.records import packaged_toml

_TABLES = packaged_toml(__package__, "words.toml")


def words_for(table: str, key: str, **values: object) -> str:
    ((code, template),) = _TABLES[table][key].items()
    return message(code, template, **values)


KIND_NAMES = {kind: words_for("kind", kind) for kind in _TABLES["kind"]}
