"""Find quaternary and binary Legendre pairs, and pairs with any other PAF sum.

>>> import qlp
>>> result = qlp.search(qlp.load_config("legendre-seed", length=82))
>>> result.pairs, result.classes, bool(qlp.verify(result.solutions[0]))
(10, 1, True)
"""

# The public names are those of __init__.pyi. Each is imported on first use, so a command loads only what it needs.
from qlp.version import VERSION as __version__  # noqa: F401


def __getattr__(name: str) -> object:
    import lazy_loader

    find, _, names = lazy_loader.attach_stub(__name__, __file__)
    globals()[name] = names if name == "__all__" else find(name)
    return globals()[name]


def __dir__() -> object:
    return __getattr__("__all__")
