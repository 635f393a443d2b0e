"""Find, read and check a config."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli

from qlp.algebra.numbers import ONE, ZERO, Gaussian
from qlp.config.problem import Conditions, Problem
from qlp.config.signs import linked_signs
from qlp.config.tables import as_table, at, check_keys, read_conditions
from qlp.config.values import RESERVED, Scope, suggestion
from qlp.config.write import config_text
from qlp.errors import ConfigError
from qlp.files import CONFIGS, plain, printable, read_text

MAX_LENGTH = 512
MAX_BYTES = 1 << 18
Settings = Mapping[str, int | str]


def families() -> dict[str, Path]:
    """The built-in families, by name."""
    return {path.stem: path for path in sorted((CONFIGS / "families").glob("*.toml"))}


def locate(source: str | Path) -> Path:
    """The file of a built-in family, or else the path itself."""
    known, path = families(), Path(source)
    if isinstance(source, str) and source in known:
        return known[source]
    if isinstance(source, str) and source != "-" and path.stem == source and not path.exists():
        raise ConfigError(f'there is no family or file "{source}"' + suggestion(source, known))
    return path


def parse_toml(text: str) -> dict[str, Any]:
    """The document in a TOML text, which may have passed through a word processor."""
    try:
        try:
            return tomli.loads(text)
        except tomli.TOMLDecodeError:
            return tomli.loads(plain(text))
    except ValueError as error:
        raise ConfigError(f'not valid TOML: {error}; expressions need quotes, as in "l/2" = "1+i"') from None
    except RecursionError:
        raise ConfigError("lists or tables are nested too deeply") from None


def _with_sums(a: Conditions, b: Conditions, length: int) -> tuple[Conditions, Conditions]:
    """The conditions with the default sums filled in."""
    sums = [c.seed_sum() if c.sum is None else c.sum for c in (a, b)]
    defaults = [ONE, ONE]
    if length % 2 == 0:
        defaults = [ZERO, Gaussian(1, 1)]
        # Lemma 1 of the paper leaves one sum 0 and the other a unit times 1+i.
        known = [
            linked_signs(c, length).possible_norms() if s is None else {s.norm}
            for c, s in zip((a, b), sums, strict=True)
        ]
        if 0 not in known[0] or known[1] == {0}:
            defaults.reverse()
    first, second = (default if s is None else s for s, default in zip(sums, defaults, strict=True))
    return replace(a, sum=first), replace(b, sum=second)


def _parameters(document: Mapping[str, Any], settings: Settings) -> dict[str, object]:
    with at("parameters"):
        parameters = dict(as_table(document.get("parameters", {}), "[parameters]"))
    for name in parameters:
        if name in RESERVED or not name.isidentifier():
            raise ConfigError(f"[parameters] {name}: a parameter needs a name other than {', '.join(RESERVED)}")
    for name in settings:
        if name not in parameters:
            raise ConfigError(f'--set: there is no parameter "{name}"' + suggestion(name, parameters))
    return parameters | dict(settings)


def check_document(document: Mapping[str, Any]) -> None:
    """Refuse the mistakes at the top level of a config, which no length can mend."""
    check_keys(document, ("description", "length", "parameters", "A", "B"), "the top level")
    if not isinstance(document.get("description", ""), str):
        raise ConfigError("description: expected a text in quotes")


def parse_config(
    text: str, length: int | None = None, settings: Settings | None = None, name: str = "config"
) -> Problem:
    """The problem that a TOML text states. `length` completes a family, and `settings` override parameters."""
    document = parse_toml(text)
    check_document(document)
    parameters = _parameters(document, settings or {})
    if length is None and "length" not in document:
        raise ConfigError("length: the config leaves the length open; give one with --length")
    scope = Scope({"l": document.get("length", length), **parameters})
    with at("length"):
        stated = scope.value("l").integer()
        if length not in (None, stated):
            raise ConfigError(f"the config says {stated}, but {length} was asked for; remove the key to make a family")
        if not 1 <= stated <= MAX_LENGTH:
            raise ConfigError(f"{stated} is out of range: a search takes lengths from 1 to the limit of {MAX_LENGTH}")
    for parameter in parameters:
        with at(f"[parameters] {parameter}"):
            scope.lookup(parameter)
    a, b = (read_conditions(document.get(letter, {}), letter, scope, stated) for letter in "AB")
    complete = config_text({**document, "length": document.get("length", stated), "parameters": parameters})
    return Problem(stated, *_with_sums(a, b, stated), name, printable(document.get("description", "")), complete)


def load_config(source: str | Path, length: int | None = None, settings: Settings | None = None) -> Problem:
    """The problem in a config file, or in the built-in family of that name."""
    path = locate(source)
    text = read_text(path, MAX_BYTES)
    with at(str(source)):
        return parse_config(text, length, settings, path.stem)
