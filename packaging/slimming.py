"""Taking what is never used out of the Linux application's libraries. It needs only binutils."""

from __future__ import annotations

import re
import struct
import subprocess
import tempfile
from itertools import accumulate
from pathlib import Path

# Qt asks ICU for capital letters, sorting and time zones. It has its own names of languages, currencies and units, and
# its own word breaks; and users' files are decoded by Python.
_UNUSED_IN_ICU = re.compile(rb"/(brkitr|curr|lang|rbnf|region|translit|unit)/|\.cnv")


def slim(inside: Path) -> None:
    for library in (inside / "PySide6" / "Qt" / "lib").glob("libicudata.so.*"):
        _slim_icu(library)
    libraries = [file for file in inside.rglob("*.so*") if re.search(r"\.so[.\d]*$", file.name)]
    _run("strip", "--strip-unneeded", *(file for file in libraries if not file.is_symlink() and not _is_relinked(file)))


def without_items(package: bytes, unused: re.Pattern[bytes]) -> bytes:
    """An ICU data package is a header, a count, the offsets of each item's name and data, the names and the data."""
    (header,) = struct.unpack_from("<H", package)
    body = package[header:]
    (count,) = struct.unpack_from("<I", body)
    offsets = list(struct.iter_unpack("<II", body[4 : 4 + 8 * count]))
    ends = [*(data for _, data in offsets[1:]), len(body)]
    items = {body[n : body.index(0, n) + 1]: body[data:end] for (n, data), end in zip(offsets, ends, strict=True)}
    items = {name: data for name, data in items.items() if not unused.search(name)}
    first_name, names = 4 + 8 * len(items), b"".join(items)
    names += bytes(-(first_name + len(names)) % 16)
    name_offsets = accumulate(map(len, items), initial=first_name)
    data_offsets = accumulate(map(len, items.values()), initial=first_name + len(names))
    table = [struct.pack("<II", *pair) for pair in zip(name_offsets, data_offsets, strict=True)][:-1]
    return b"".join([package[:header], struct.pack("<I", len(items)), *table, names, *items.values()])


def _slim_icu(library: Path) -> None:
    """The library is that one package under one symbol, and no code."""
    symbol = f"icudt{library.name.split('.')[2]}_dat"
    with tempfile.TemporaryDirectory() as scratch:
        data, source, compiled = (Path(scratch, name) for name in ("icu.dat", "icu.s", "icu.o"))
        _run("objcopy", "--output-target", "binary", "--only-section", ".rodata", library, data)
        data.write_bytes(without_items(data.read_bytes(), _UNUSED_IN_ICU))
        source.write_text(f'.section .rodata\n.balign 16\n.globl {symbol}\n{symbol}: .incbin "{data}"\n')
        _run("as", "--noexecstack", source, "-o", compiled)
        library.unlink()
        _run("ld", "-shared", "-soname", library.name, compiled, "-o", library)


def _is_relinked(file: Path) -> bool:
    """By the maker of its wheel, to find the libraries in that wheel's ".libs". strip can break such a file."""
    return file.parent.suffix == ".libs" or bool(re.search(r"R(UN)?PATH.*\.libs", _run("objdump", "-p", file)))


def _run(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout
