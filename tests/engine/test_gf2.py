"""Elimination and the quadratic scan agree with naive loops, with vectors of every width."""

import platform
import subprocess
from pathlib import Path

import pytest

from qlp.files import ENGINE

ON_X86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="the flags are those of x86")
NARROWER = [["-march=native", "-mno-avx512f"], ["-march=x86-64"], ["-march=x86-64", "-U__SSE2__"]]


def digest(folder, *flags):
    """The program checks itself, and prints a digest of all that it was given back."""
    source, program = Path(__file__).with_name("gf2.c"), folder / "gf2"
    subprocess.run(["gcc", "-O1", "-Wall", "-Wextra", "-Werror", *flags, source, "-o", program], check=True)
    ran = subprocess.run([program], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def native(tmp_path_factory):
    return digest(tmp_path_factory.mktemp("gf2"), "-march=native")


def test_the_widest_vectors(native):
    assert int(native, 16)


@pytest.mark.medium
def test_under_sanitizers(native, tmp_path):
    assert digest(tmp_path, "-march=native", "-fsanitize=address,undefined", "-fno-sanitize-recover=all") == native


@ON_X86
@pytest.mark.medium
@pytest.mark.parametrize("flags", NARROWER, ids=" ".join)
def test_narrower_vectors_give_the_same_in_the_same_order(native, flags, tmp_path):
    assert digest(tmp_path, *flags) == native


@ON_X86
@pytest.mark.medium
def test_the_code_for_avx_512_compiles_on_any_x86(tmp_path):
    sources = [ENGINE / "gf2/quadratic.c", *(ENGINE / f"strategies/{name}.c" for name in ("moves", "signs", "planes"))]
    subprocess.run(["gcc", "-march=skylake-avx512", "-Wall", "-Werror", "-c", *sources], cwd=tmp_path, check=True)
    assert len(list(tmp_path.glob("*.o"))) == len(sources)
