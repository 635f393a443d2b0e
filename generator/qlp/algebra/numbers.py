"""Gaussian integers and elementary number theory."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from math import gcd, isqrt, prod


@dataclass(frozen=True, slots=True)
class Gaussian:
    """The Gaussian integer re + im*i."""

    re: int
    im: int = 0

    @staticmethod
    def of(value: complex) -> Gaussian:
        """The one that a complex number stands for."""
        return Gaussian(round(value.real), round(value.imag))

    def __add__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.re + other.re, self.im + other.im)

    def __sub__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.re - other.re, self.im - other.im)

    def __neg__(self) -> Gaussian:
        return Gaussian(-self.re, -self.im)

    def __mul__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def __bool__(self) -> bool:
        return bool(self.re or self.im)

    def __complex__(self) -> complex:
        return complex(self.re, self.im)

    def __str__(self) -> str:
        if not self.im:
            return str(self.re)
        imaginary = {1: "+i", -1: "-i"}.get(self.im, f"{self.im:+}i")
        return f"{self.re}{imaginary}" if self.re else imaginary.removeprefix("+")

    def conj(self) -> Gaussian:
        """The complex conjugate."""
        return Gaussian(self.re, -self.im)

    @property
    def norm(self) -> int:
        """The squared absolute value."""
        return self.re**2 + self.im**2

    def divided(self, other: Gaussian) -> Gaussian | None:
        """The exact quotient by a nonzero number, or None if there is none."""
        top, norm = self * other.conj(), other.norm
        return None if top.re % norm or top.im % norm else Gaussian(top.re // norm, top.im // norm)


ZERO, ONE = Gaussian(0), Gaussian(1)
UNITS = (ONE, Gaussian(0, 1), Gaussian(-1), Gaussian(0, -1))  # UNITS[k] is i^k


@cache
def factorise(n: int) -> dict[int, int]:
    """The exponent of each prime in n >= 1."""
    factors: dict[int, int] = {}
    prime = 2
    while prime * prime <= n:
        while n % prime == 0:
            factors[prime] = factors.get(prime, 0) + 1
            n //= prime
        prime += 1
    return factors | {n: 1} if n > 1 else factors


def is_prime(n: int) -> bool:
    """Whether n is a prime."""
    return n > 1 and factorise(n) == {n: 1}


def is_prime_power(n: int) -> bool:
    """Whether n is the order of a finite field."""
    return n > 1 and len(factorise(n)) == 1


def divisors(n: int) -> list[int]:
    """The divisors of n, rising."""
    return [d for d in range(1, n + 1) if n % d == 0]


@cache
def units_modulo(n: int) -> tuple[int, ...]:
    """The h in 1..n that are coprime to n."""
    return tuple(h for h in range(1, n + 1) if gcd(h, n) == 1)


def legendre(a: int, p: int) -> int:
    """The Legendre symbol of a modulo the odd prime p."""
    return (pow(a, (p - 1) // 2, p) + 1) % p - 1


def is_sum_of_two_squares(n: int) -> bool:
    """Whether n is the norm of a Gaussian integer."""
    return n >= 0 and any(isqrt(n - a * a) ** 2 == n - a * a for a in range(isqrt(n) + 1))


def jacobi(a: int, n: int) -> int:
    """The Jacobi symbol of a modulo the positive odd n."""
    return prod(legendre(a, p) ** power for p, power in factorise(n).items())


@cache
def primitive_root(p: int) -> int:
    """The least generator of the units modulo the prime p."""
    return next(g for g in range(1, p) if all(pow(g, (p - 1) // q, p) != 1 for q in factorise(p - 1)))


@cache
def _baby_steps(p: int) -> dict[int, int]:
    return {pow(primitive_root(p), k, p): k for k in reversed(range(isqrt(p) + 1))}


def discrete_logarithm(a: int, p: int) -> int:
    """The least k for which primitive_root(p)^k is a modulo the prime p, which must not divide a."""
    steps, stride = _baby_steps(p), isqrt(p) + 1
    giant, value, k = pow(primitive_root(p), -stride, p), a % p, 0
    while value not in steps:
        value, k = value * giant % p, k + stride
    return k + steps[value]
