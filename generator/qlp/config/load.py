"""Find, read and check a config."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import tomli

from qlp.algebra.equation import LEGENDRE
from qlp.config.problem import Problem, Sums
from qlp.config.rules import with_links
from qlp.config.tables import read_conditions
from qlp.config.toml import as_list, as_table, at, check_keys
from qlp.config.unknowns import NamedUnknowns
from qlp.config.values import RESERVED, Scope, suggestion
from qlp.config.write import config_text, paf_sum_key
from qlp.errors import ConfigError, expect
from qlp.files import CONFIGS, plain, printable, read_text
from qlp.lengths import MAX_LENGTH

MAX_BYTES = 1 << 18
Settings = Mapping[str, int | str]


def families() -> dict[str, Path]:
    """The built-in families, by name."""
    folders = (CONFIGS / "families", CONFIGS / "multipliers")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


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
    keys = "description", "length", "requires", "paf_sum", "links", "parameters", "both", "A", "B"
    check_keys(document, keys, "the top level")
    if not isinstance(document.get("description", ""), str):
        raise ConfigError("description: expected a text in quotes")


def _with_top_keys_on_top(document: dict[str, Any]) -> dict[str, Any]:
    """TOML puts a line that is added at the end of a file into its last table, but these keys belong to the whole."""
    for name, key in product(("both", "A", "B"), ("links", "requires")):
        if isinstance(table := document.get(name), dict) and key in table:
            document[key] = as_list(document.get(key, [])) + as_list(table.pop(key))
    return document


def _check_requirements(document: Mapping[str, Any], scope: Scope, length: int) -> None:
    for condition in as_list(document.get("requires", [])):
        with at(f'requires: "{printable(str(condition))[:80]}"'):
            if not scope.value(condition).number():
                raise ConfigError(f"that does not hold at length {length}")


def parse_config(
    text: str,
    length: int | None = None,
    settings: Settings | None = None,
    name: str = "config",
    *,
    paf_sum: int | None = None,
) -> Problem:
    """The problem that a TOML text states. `length` and `paf_sum` complete it, and `settings` override parameters."""
    expect(text, str, "the config", "TOML text; for a file or a family, use load_config")
    expect(length, Integral | None, "length", "an integer")
    expect(paf_sum, Integral | None, "paf_sum", "an integer")
    expect(settings, Mapping | None, "settings", 'a dict such as {"p": 5}')
    document, length = _with_top_keys_on_top(parse_toml(text)), None if length is None else int(length)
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
    _check_requirements(document, scope, stated)
    for parameter in parameters:
        with at(f"[parameters] {parameter}"):
            scope.lookup(parameter)
    document = document if paf_sum is None else paf_sum_key(int(paf_sum)) | document
    with at("paf_sum"):
        own_sum = scope.value(document.get("paf_sum", LEGENDRE)).integer()
        if paf_sum not in (None, own_sum):
            raise ConfigError(f"the config says {own_sum}, but {paf_sum} was asked for")
    a, b = (read_conditions(document, letter, scope, stated) for letter in "AB")
    problem = Problem(stated, a, b, name, printable(document.get("description", "")), paf_sum=own_sum)
    problem = with_links(problem, document.get("links", []), scope)
    if undecided := NamedUnknowns(problem).undecided():
        scope.warnings.append(
            f"the seeds do not decide {', '.join(undecided[:8])}, so a result gives one of many values"
        )
    complete = config_text({**document, "length": document.get("length", stated), "parameters": parameters})
    return replace(problem, config=complete, warnings=tuple(dict.fromkeys(scope.warnings)))


def load_config(
    source: str | Path, length: int | None = None, settings: Settings | None = None, *, paf_sum: int | None = None
) -> Problem:
    """The problem in a config file, or in the built-in family of that name."""
    expect(source, str | PathLike, "the config", "a path or a family's name")
    path = locate(source)
    text = read_text(path, MAX_BYTES)
    with at(str(source)):
        return parse_config(text, length, settings, path.stem, paf_sum=paf_sum)


def load_at_lengths(
    source: str | Path, lengths: Sequence[int], settings: Settings | None, paf_sum: int | None
) -> tuple[list[Problem], dict[int, str]]:
    """A family's problem at each length where it has one, and why it has none at the others. One at least must."""
    expect(source, str | PathLike, "the family", "a path or a family's name")
    path, problems, refusals = locate(source), [], {}
    text = read_text(path, MAX_BYTES)
    for length in lengths:
        try:
            problems.append(parse_config(text, length, settings, path.stem, paf_sum=paf_sum))
        except ConfigError as error:
            refusals[length] = f"{source}: {error}"
    if not problems:
        raise ConfigError(refusals[lengths[0]])
    return problems, refusals


def bare_config(problem: Problem) -> str:
    """The problem's self-contained config, without comments."""
    return config_text(parse_toml(problem.config), commented=False)


def scope_of(problem: Problem) -> Scope:
    """In which an expression may use l and the problem's parameters."""
    return Scope({"l": problem.length, **parse_toml(problem.config).get("parameters", {})})


def with_stated_sums(problem: Problem, sums: Sums) -> Problem:
    """The narrower problem whose config states these sums."""
    document = parse_toml(problem.config)
    for letter, total in zip("AB", sums, strict=True):
        document[letter] = document.get(letter, {}) | {"sum": str(total)}
    return parse_config(config_text(document), name=problem.name)
