"""Record what a release promises: its names, flags, JSON keys and stored files.

Run ``python record.py COMMIT`` with a checkout of the release on PYTHONPATH. It writes
promises.json and stored/ into the folder COMMIT, beside this file.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import sys
import typing
from collections import defaultdict
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory

import pydantic
import typer

import shuntsize
from shuntsize.cli import app, main

HERE = Path(__file__).parent
COMMANDS = {
    "inspect": "inspect {inputs}/fleet/north/a.csv",
    "inspect report": "inspect {examples}/chme3_2567_shifts.csv",
    "frontier": "frontier {inputs}/fleet/north/a.csv --engine-kw 60",
    "size": "size {inputs}/shifts.csv --study {inputs}/study.toml --full --out {out}/size",
    "simulate": "simulate {inputs}/fleet/north/a.csv --study {inputs}/study.toml --engine large "
    "--storage cell --modules 12 --out {out}/simulate",
    "sweep": "sweep {inputs}/fleet --study {inputs}/study.toml --kits 1 --jobs 1 --out {out}/sweep",
    "verify": "verify",
    "verify report": "verify {examples}/chme3_2567_shifts.csv",
    "fuel": "fuel {inputs}/fleet/north/a.csv",
    "fuel twin": "fuel --twin-unit {examples}/twin_unit_log.csv",
    "norm shunting": "norm shunting {examples}/station_plan.toml",
    "norm trip": "norm trip {examples}/kovel_sarny_trip.toml",
    "synth": "synth --shifts 1",
    "catalog": "catalog",
    "plants": "size {inputs}/braking.csv --study {inputs}/plants.toml --out {out}/plants",
    "replay": "simulate {inputs}/fleet/north/a.csv --study {inputs}/study.toml "
    "--design {first_release}/size --no-dispatch --out {out}/replay",
    "nothing_fits": "size {inputs}/fleet/north/a.csv --study {inputs}/too_small.toml "
    "--out {out}/nothing_fits",
    "variants": "sweep {inputs}/fleet --study {inputs}/study.toml --jobs 1 --budget 400000 "
    "--vary economics.fuel_price_per_kg=1.0,9.0 --no-dispatch --out {out}/variants",
}
STORED_RECORDS = ("result.json", "infeasible.json", "fleet.json")
STORED_TABLES = ("dispatch.csv", "recommended_dispatch.csv", "summary.csv")


def arguments_of(name, out):
    places = {
        "inputs": HERE / "inputs",
        "examples": HERE.parents[1] / "examples",
        "first_release": HERE / "b3c3031" / "stored",
        "out": out,
    }
    return [*(word.format(**places) for word in COMMANDS[name].split()), "--json"]


def parameters(function):
    """Return how a function is called. A star marks a keyword, and = a default."""
    return [
        ("*" if one.kind is one.KEYWORD_ONLY else "")
        + one.name
        + ("" if one.default is one.empty else f"={one.default!r}")
        for one in inspect.signature(function).parameters.values()
        if one.kind is not one.VAR_KEYWORD
    ]


def public_name(name):
    """Return a function's parameters, or a class's members and the order of its fields."""
    value = attrgetter(name)(shuntsize)
    if not inspect.isclass(value):
        return {"parameters": parameters(value)}
    own = (kind for kind in value.__mro__ if kind.__module__.startswith("shuntsize"))
    members = {member for kind in own for member in vars(kind)}
    members |= set(getattr(value, "model_fields", ()))
    return {
        "members": sorted(one for one in members if one[0] != "_" and one != "model_config"),
        "parameters": parameters(value) if dataclasses.is_dataclass(value) else [],
    }


def public_names():
    """Return the names in ``__all__``, and the methods of those that are classes."""
    names = list(shuntsize.__all__)
    for name in shuntsize.__all__:
        members = public_name(name).get("members", ())
        kind = getattr(shuntsize, name)
        methods = (one for one in members if callable(getattr(kind, one, None)))
        names += [f"{name}.{one}" for one in methods if not one.startswith("model_")]
    return names


def flags(command=None, path="shuntsize"):
    """Return each command's flags. One that takes a value ends with =."""
    command = command or typer.main.get_command(app)
    options = (one for one in command.params if one.param_type_name == "option")
    found = {
        path: [
            flag + "=" * (not one.is_flag)
            for one in options
            for flag in (*one.opts, *one.secondary_opts)
        ]
    }
    for name, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{path} {name}")
    return found


def study_keys(annotation=shuntsize.Study, path=""):
    """Return the dotted name of each key that a study takes."""
    fields = getattr(annotation, "model_fields", {})
    inner = [(one.annotation, f"{path}.{one.alias or key}") for key, one in fields.items()]
    inner += [(one, path) for one in typing.get_args(annotation)]
    return {path}.union(*(study_keys(*one) for one in inner))


def json_keys(value, path=""):
    """Return each key's path with its type. A null has no type, and gives the path alone."""
    found = {path} if value is None else {path, f"{path}: {type(value).__name__}"}
    if isinstance(value, dict):
        return found.union(*(json_keys(inner, f"{path}.{key}") for key, inner in value.items()))
    if isinstance(value, list):
        return found.union(*(json_keys(inner, f"{path}[]") for inner in value))
    return found


def _printed_keys(name, out):
    """Return the keys of a command's JSON. One that the release does not know prints none."""
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main(arguments_of(name, out))
    keys = json_keys(json.loads(printed.getvalue() or "null"))
    return keys - {key.partition(": ")[0] for key in keys if ": " in key} - {""}


def _keys_of_commands(out):
    """Return the keys that each command prints, but for those of an earlier run of the same."""
    found, seen = {}, defaultdict(set)
    for name, command in COMMANDS.items():
        if keys := _printed_keys(name, out):
            earlier = seen[command.split()[0]]
            found[name] = " | ".join(sorted(keys - earlier | {": dict"}))
            earlier |= keys
    return found


def _nullable_names(kind=pydantic.BaseModel):
    fields = kind.model_fields.items() if kind.__module__.startswith("shuntsize") else ()
    own = {key for key, one in fields if type(None) in typing.get_args(one.annotation)}
    return own.union(*map(_nullable_names, kind.__subclasses__()))


def _keep_files(scratch, stored):
    for path in (path for name in STORED_RECORDS + STORED_TABLES for path in scratch.rglob(name)):
        kept = stored / path.relative_to(scratch)
        if kept.is_relative_to(stored / "variants/duties") or kept.parent.name == "replay":
            continue  # They are large, and like the others.
        kept.parent.mkdir(parents=True, exist_ok=True)
        text = path.read_text(encoding="utf-8").replace(str(HERE.parents[1]), ".")
        compact = json.dumps(json.loads(text)) if path.suffix == ".json" else text
        kept.write_text(compact, encoding="utf-8")
    shuntsize.write_study_template(stored / "init.toml", replace=True)


def _record(folder):
    with TemporaryDirectory() as scratch:
        promises = {
            "names": {name: public_name(name) for name in public_names()},
            "flags": flags(),
            "json": _keys_of_commands(scratch),
            "keys": {
                "of a study": " | ".join(sorted(study_keys())),
                "that may be null": " | ".join(sorted(_nullable_names())),
            },
        }
        _keep_files(Path(scratch), folder / "stored")
    lines = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
        + "\n}"
        for part, found in promises.items()
    )
    (folder / "promises.json").write_text("{" + ",\n".join(lines) + "}\n", encoding="utf-8")


if __name__ == "__main__":
    _record(HERE / sys.argv[1])
