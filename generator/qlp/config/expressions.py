"""Parse the expressions and rules of a config into trees. Nothing here is passed to `eval`."""

import re
from dataclasses import dataclass

from qlp.errors import ConfigError
from qlp.files import plain

MAX_DEPTH = 50
MAX_CHARACTERS = 1000
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_TOKEN = re.compile(r"\s*([0-9]+|\??[^\W\d]\w*|\*\*|\.\.|[=!<>]=|[-+*/%^()\[\],=<>?])")


@dataclass(frozen=True)
class Expression:
    """An operation ("number", "name", "unknown", "call", "entry", "list", "neg" or a binary sign) on operands."""

    operation: str
    text: str = ""
    operands: tuple["Expression", ...] = ()
    depth: int = 1
    size: int = 1


@dataclass(frozen=True)
class Rule:
    """left = right, for j from first to last if there is a span."""

    left: Expression
    right: Expression
    span: tuple[Expression, Expression] | None


def _too_deep() -> ConfigError:
    return ConfigError(f"the expression is nested too deeply; the limit is {MAX_DEPTH} levels")


def _expression(operation: str, *operands: Expression, text: str = "") -> Expression:
    depth = 1 + max(operand.depth for operand in operands)
    if depth > MAX_DEPTH:
        raise _too_deep()
    return Expression(operation, text, operands, depth, 1 + sum(operand.size for operand in operands))


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > MAX_CHARACTERS:
            raise ConfigError(f"the expression has {len(text)} characters; the limit is {MAX_CHARACTERS}")
        text = plain(text).strip()
        self.tokens: list[str] = []
        position = 0
        while position < len(text):
            if not (match := _TOKEN.match(text, position)):
                raise ConfigError(f'cannot read "{text[position:].strip()[:20]}"')
            self.tokens.append("^" if match[1] == "**" else match[1])
            position = match.end()
        self.position = self.nesting = 0

    @property
    def ahead(self) -> str:
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def accept(self, *tokens: str) -> str:
        if (token := self.ahead) not in tokens:
            return ""
        self.position += 1
        return token

    def unexpected(self, wanted: str) -> ConfigError:
        return ConfigError(f"expected {wanted} but found " + (f'"{self.ahead}"' if self.ahead else "the end"))

    def expect(self, token: str) -> None:
        if self.ahead != token:
            raise self.unexpected(f'"{token}"' if token else "the end")
        self.position += 1

    def comparison(self) -> Expression:
        expression = self.sum()
        if sign := self.accept(*COMPARISONS):
            expression = _expression(sign, expression, self.sum())
            if self.ahead in COMPARISONS:
                raise ConfigError('comparisons cannot be chained; write "(a < b) * (b < c)"')
        return expression

    def sum(self) -> Expression:
        expression = self.product()
        while sign := self.accept("+", "-"):
            expression = _expression(sign, expression, self.product())
        return expression

    def product(self) -> Expression:
        expression = self.signed()
        while True:
            if sign := self.accept("*", "/", "%"):
                expression = _expression(sign, expression, self.signed())
            elif self.factor_follows():
                expression = _expression("*", expression, self.signed())
            else:
                return expression

    def factor_follows(self) -> bool:
        """Whether a product is written without its sign, as in 2i, 4p, (p-1)j or i x[j]."""
        last, ahead = self.tokens[self.position - 1], self.ahead
        starts_factor = ahead == "(" or (ahead.lstrip("?").isidentifier() and ahead != "for")
        return starts_factor and (last.isdigit() or last in (")", "i", "I"))

    def signed(self) -> Expression:
        self.nesting += 1
        if self.nesting > MAX_DEPTH:
            raise _too_deep()
        if sign := self.accept("-", "+"):
            expression = _expression("neg", self.signed()) if sign == "-" else self.signed()
        else:
            expression = self.atom()
            if self.accept("^"):
                expression = _expression("^", expression, self.signed())
        self.nesting -= 1
        return expression

    def atom(self) -> Expression:
        token = self.ahead
        if self.accept("("):
            expression = self.comparison()
            self.expect(")")
            return expression
        if self.accept("["):
            return _expression("list", *self.listed("]"), self.index())
        if not (token.isdigit() or token == "?" or token.lstrip("?").isidentifier()):
            raise self.unexpected("a number or a name")
        self.position += 1
        if token.isdigit():
            return Expression("number", token)
        if self.ahead == "[" and token != "?":
            return _expression("unknown" if token.startswith("?") else "entry", self.index(), text=token)
        if token.startswith("?"):
            return Expression("unknown", token)
        if token not in ("i", "I") and self.accept("("):
            return _expression("call", *self.listed(")"), text=token)
        return Expression("name", token)

    def listed(self, closing: str) -> list[Expression]:
        expressions = [self.comparison()]
        while self.accept(","):
            expressions.append(self.comparison())
        self.expect(closing)
        return expressions

    def index(self) -> Expression:
        self.expect("[")
        expression = self.comparison()
        self.expect("]")
        return expression


def parse_expression(text: str) -> Expression:
    """The tree of an expression."""
    parser = _Parser(text)
    expression = parser.comparison()
    parser.expect("")
    return expression


def parse_rule(text: str) -> Rule:
    """The trees of `LEFT = RIGHT [for j in FIRST..LAST]`."""
    parser = _Parser(text)
    left = parser.sum()
    if not parser.accept("=="):
        parser.expect("=")
    right = parser.sum()
    span = None
    parser.accept(",")
    if parser.accept("for"):
        parser.expect("j")
        if not parser.accept("=", "=="):
            parser.expect("in")
        first = parser.sum()
        parser.expect("..")
        span = (first, parser.sum())
    parser.expect("")
    return Rule(left, right, span)
