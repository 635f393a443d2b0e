"""The functions of integers that an expression may call."""

from collections.abc import Callable
from math import gcd

from qlp.algebra.numbers import UNITS, ZERO, Gaussian, discrete_logarithm, is_prime, jacobi, legendre, primitive_root
from qlp.errors import ConfigError

MAX_MODULUS = 10**9


def _expect_prime(signature: str, p: int) -> None:
    if p > MAX_MODULUS or not is_prime(p):
        raise ConfigError(f"{signature} needs a prime p below 10^9, and {p} is not one")


def _legendre(a: int, p: int) -> Gaussian:
    if p == 2 or p > MAX_MODULUS or not is_prime(p):
        raise ConfigError(f"legendre(a, p) needs an odd prime p below 10^9, and {p} is not one")
    return Gaussian(legendre(a, p))


def _jacobi(a: int, n: int) -> Gaussian:
    if n % 2 == 0 or not 0 < n <= MAX_MODULUS:
        raise ConfigError(f"jacobi(a, n) needs a positive odd n below 10^9, and {n} is not one")
    return Gaussian(jacobi(a, n))


def _index(a: int, p: int) -> Gaussian:
    _expect_prime("index(a, p)", p)
    if a % p == 0:
        raise ConfigError(f'index({a}, {p}) has no value, since {p} divides {a}; write "if(j % p == 0, ..., ...)"')
    return Gaussian(discrete_logarithm(a, p))


def _quartic(a: int, p: int) -> Gaussian:
    _expect_prime("quartic(a, p)", p)
    return UNITS[discrete_logarithm(a, p) % 4] if a % p else ZERO


def _root(p: int) -> Gaussian:
    _expect_prime("root(p)", p)
    return Gaussian(primitive_root(p))


def _is_prime(n: int) -> Gaussian:
    if n > MAX_MODULUS:
        raise ConfigError(f"is_prime(n) needs an n below 10^9, and {n} is not one")
    return Gaussian(int(is_prime(n)))


def _inverse(a: int, n: int) -> Gaussian:
    if n < 1 or gcd(a, n) != 1:
        raise ConfigError(f"inverse(a, n) needs a positive n that is coprime to a, and {a} has no inverse modulo {n}")
    return Gaussian(pow(a, -1, n))


FUNCTIONS: dict[str, tuple[str, Callable[..., Gaussian]]] = {  # each with its arguments, of which a modulus is the last
    "legendre": ("a, p", _legendre),
    "jacobi": ("a, n", _jacobi),
    "index": ("a, p", _index),
    "quartic": ("a, p", _quartic),
    "root": ("p", _root),
    "is_prime": ("n", _is_prime),
    "inverse": ("a, n", _inverse),
    "gcd": ("a, b", lambda a, b: Gaussian(gcd(a, b))),
}
SIGNATURES = ", ".join(f"{name}({arguments})" for name, (arguments, _) in FUNCTIONS.items()) + ", conj(z), if(c, a, b)"
