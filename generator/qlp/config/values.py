"""Evaluate expression trees over the Gaussian integers, keeping unknowns as symbols."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isqrt

from qlp.algebra.numbers import ONE, UNITS, ZERO, Gaussian
from qlp.config.expressions import MAX_DEPTH, Expression, parse_expression
from qlp.config.functions import FUNCTIONS, MAX_MODULUS, SIGNATURES
from qlp.errors import ConfigError

MAX_MAGNITUDE = 10**30
MAX_STEPS = 400_000
RESERVED = ("i", "I", "j", "l", "x", "for", "in", "conj", "legendre", "odd", "even", "all")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class UnknownName(ConfigError):
    """An expression uses a name that is no parameter."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True)
class Term:
    """factor * symbol, or factor * conj(symbol). A symbol is an unknown "?z" or "?c[2]", or an entry "x[3]"."""

    symbol: str
    conjugated: bool
    factor: Gaussian


@dataclass(frozen=True)
class Linear:
    """A constant plus some terms."""

    constant: Gaussian
    terms: tuple[Term, ...] = ()

    def __add__(self, other: Linear) -> Linear:
        factors: dict[tuple[str, bool], Gaussian] = {}
        for term in self.terms + other.terms:
            factors[term.symbol, term.conjugated] = factors.get((term.symbol, term.conjugated), ZERO) + term.factor
        terms = tuple(Term(*key, factors[key]) for key in sorted(factors) if factors[key])
        return Linear(self.constant + other.constant, terms)

    def __str__(self) -> str:
        parts = [str(self.constant)] if self.constant or not self.terms else []
        for term in self.terms:
            factor = {ONE: "", -ONE: "-"}.get(term.factor, f"({term.factor})*")
            parts.append(factor + (f"conj({term.symbol})" if term.conjugated else term.symbol))
        return " + ".join(parts)

    def times(self, factor: Gaussian) -> Linear:
        """The product with a number."""
        terms = tuple(Term(t.symbol, t.conjugated, t.factor * factor) for t in self.terms if factor)
        return Linear(self.constant * factor, terms)

    def conj(self) -> Linear:
        """The complex conjugate."""
        return Linear(
            self.constant.conj(), tuple(Term(t.symbol, not t.conjugated, t.factor.conj()) for t in self.terms)
        )

    def number(self) -> Gaussian:
        """The value, which must hold no symbol."""
        if self.terms:
            raise ConfigError(f"{self.terms[0].symbol} cannot be used where a number is needed")
        return self.constant

    def integer(self) -> int:
        """The value, which must be a rational integer."""
        if self.number().im:
            raise ConfigError(f"{self.constant} is not an integer")
        return self.constant.re


def symbol(name: str) -> Linear:
    """The symbol on its own."""
    return Linear(ZERO, (Term(name, False, ONE),))


FREE = symbol("?")  # an entry of a seed that may be anything


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about a misspelt word."""
    import difflib

    choices = list(choices)
    close = [c for c in choices if c.lower() == word.lower()] or difflib.get_close_matches(word, choices, n=1)
    return f'; did you mean "{close[0]}"?' if close else f"; the choices are {', '.join(choices) or 'none'}"


def _bounded(value: Linear) -> Linear:
    for number in (value.constant, *(term.factor for term in value.terms)):
        if max(abs(number.re), abs(number.im)) > MAX_MAGNITUDE:
            raise ConfigError("a value is too large; the limit is 10^30")
    return value


def _quotient(top: Gaussian, bottom: Gaussian) -> Gaussian:
    if not bottom:
        raise ConfigError("division by zero")
    if (quotient := top.divided(bottom)) is None:
        raise ConfigError(f"{bottom} does not divide {top} exactly")
    return quotient


def _power(base: Gaussian, exponent: int) -> Linear:
    if base in UNITS:
        return Linear(UNITS[UNITS.index(base) * exponent % 4])
    if exponent < 0:
        base = _quotient(ONE, base)
    value = Linear(ONE)
    for _ in range(exponent if base else min(exponent, 1)):
        value = _bounded(value.times(base))
    return value


def _combine(operation: str, left: Linear, right: Linear) -> Linear:
    if operation in ("==", "!="):
        return Linear(Gaussian(int((left.number() == right.number()) == (operation == "=="))))
    if operation in _ORDERS:
        return Linear(Gaussian(int(_ORDERS[operation](left.integer(), right.integer()))))
    if operation in "+-":
        return left + (right if operation == "+" else right.times(-ONE))
    if operation == "*":
        return left.times(right.number()) if left.terms else right.times(left.constant)
    if operation == "/":
        terms = (Term(t.symbol, t.conjugated, _quotient(t.factor, right.number())) for t in left.terms)
        return Linear(_quotient(left.constant, right.number()), tuple(terms))
    if operation == "^":
        return _power(left.number(), right.integer())
    if not right.integer():
        raise ConfigError("division by zero")
    return Linear(Gaussian(left.integer() % right.integer()))


class Scope:
    """The names of a config: `l` and the parameters, which may use each other in any order."""

    def __init__(self, definitions: Mapping[str, object]) -> None:
        self._definitions = definitions
        self._known = {"i": UNITS[1], "I": UNITS[1]}
        self._open: list[str] = []
        self._steps = 0
        self.warnings: list[str] = []  # about what is legal but probably not meant

    def lookup(self, name: str) -> Gaussian:
        """The value of a name."""
        if name not in self._known:
            if name == "j":
                raise ConfigError('"j" has a value only in a rule and in the entries of a seed')
            if name not in self._definitions:
                raise UnknownName(f'unknown name "{name}"' + suggestion(name, [*self._definitions, "i"]), name)
            if name in self._open:
                raise ConfigError(f'"{name}" is defined in terms of itself')
            if len(self._open) >= MAX_DEPTH // 5:
                raise ConfigError(f"parameters are nested too deeply; the limit is {MAX_DEPTH // 5} levels")
            self._open.append(name)
            try:
                self._known[name] = self.value(self._definitions[name]).number()
            except ConfigError as error:
                if len(self._open) == 1:
                    raise
                raise ConfigError(f"in {name}: {error}") from None
            finally:
                self._open.pop()
        return self._known[name]

    def value(self, item: object, j: int | None = None) -> Linear:
        """The value of a TOML integer, or of a TOML string that holds an expression."""
        if isinstance(item, float) and item.is_integer() and abs(item) < 2**53:
            item = int(item)
        if isinstance(item, bool) or not isinstance(item, int | str):
            raise ConfigError(f"expected an integer or an expression in quotes, not {str(item)[:40]}")
        return _bounded(Linear(Gaussian(item))) if isinstance(item, int) else self.evaluate(parse_expression(item), j)

    def evaluate(self, expression: Expression, j: int | None = None, letter: str = "") -> Linear:
        """The value of a tree. `letter` names the sequence whose entries may appear; in a link it is "AB"."""
        self._steps += expression.size
        if self._steps > MAX_STEPS:
            raise ConfigError(f"the config is too large: the limit is {MAX_STEPS:,} operations in all its expressions")
        return self._walk(expression, j, letter)

    def _walk(self, expression: Expression, j: int | None, letter: str) -> Linear:
        if expression.operation == "call" and expression.text == "if" and len(expression.operands) == 3:
            condition, chosen, otherwise = expression.operands
            return self._walk(chosen if self._walk(condition, j, letter).number() else otherwise, j, letter)
        if expression.operation == "list":
            *entries, index = expression.operands
            if not 0 <= (number := self._walk(index, j, letter).integer()) < len(entries):
                raise ConfigError(f"the list has entries 0 to {len(entries) - 1}, and no entry {number}")
            return self._walk(entries[number], j, letter)
        values = [self._walk(operand, j, letter) for operand in expression.operands]
        if FREE in values:
            raise ConfigError('"?" leaves a whole entry of a seed free; to compute with a value, name it, as in "2*?z"')
        match expression.operation:
            case "number":
                return _bounded(Linear(Gaussian(int(expression.text))))
            case "name":
                return Linear(Gaussian(j) if expression.text == "j" and j is not None else self.lookup(expression.text))
            case "unknown":
                return symbol(expression.text + "".join(f"[{index.integer()}]" for index in values))
            case "neg":
                return values[0].times(-ONE)
            case "entry":
                return self._entry(expression.text, values[0], letter)
            case "call":
                return self._call(expression.text, values)
        return _bounded(_combine(expression.operation, *values))

    def _entry(self, name: str, index: Linear, letter: str) -> Linear:
        if not letter:
            raise ConfigError(f"{name}[...] can be used only in a symmetry rule or a link")
        is_lettered, place = name.upper() in ("A", "B"), index.integer() % self.lookup("l").re
        if letter == "AB":
            if not is_lettered:
                raise ConfigError(f"a link relates entries A[...] and B[...], not {name}[...]")
            return symbol(f"{name.upper()}[{place}]")
        if name == "seed":
            return symbol(f"seed[{index.integer()}]")
        if name.upper() in ("X", letter):
            return symbol(f"x[{place}]")
        if is_lettered:
            raise ConfigError(
                'a symmetry rule cannot link A to B: it relates entries x[...] of its own sequence. Use "links"'
            )
        raise ConfigError(f'unknown sequence "{name}"; write x[...], or seed[...] for a rule on the seed')

    def _call(self, name: str, arguments: list[Linear]) -> Linear:
        if name == "conj" and len(arguments) == 1:
            return arguments[0].conj()
        if name in FUNCTIONS and len(arguments) == len(FUNCTIONS[name][0].split()):
            *others, modulus = (argument.integer() for argument in arguments)
            self._steps += isqrt(min(abs(modulus), MAX_MODULUS)) // 100  # factorising, or a logarithm
            if name == "quartic" and modulus % 4 != 1:
                self.warnings.append(f"quartic(a, {modulus}) is no character, since {modulus} is not 1 modulo 4")
            return Linear(FUNCTIONS[name][1](*others, modulus))
        raise ConfigError(f'unknown function "{name}" of {len(arguments)} values; there are {SIGNATURES}')
