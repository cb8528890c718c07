#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""spoil.py DUMP STEP...: changes a dump with pages of 2048+64 bytes, in place.

parity        gives each programmed page other parity, as a real chip has
erased        flips a bit in each erased page
strip         drops the OOB bytes
FILE:N        flips a bit in each copy of the bytes at offset N of that file
FILE:N-M      flips one M bytes before those
header:FILE   flips one in the volume header of the block that has that file's first bytes
headers:FILE  flips one in both headers of that block
"""

import random
import sys
from pathlib import Path

PAGE, RAW = 2048, 2112
BLOCK = 64 * RAW


def places(dump: bytearray, file: str, offset: int) -> list[int]:
    wanted = Path(file).read_bytes()[offset:][:64]
    # One half may cross the end of a page.
    for half in wanted[:32], wanted[32:]:
        found = [dump.find(half, at, at + BLOCK) for at in range(0, len(dump), BLOCK)]
        if max(found) >= 0:
            return [at for at in found if at >= 0]
    sys.exit(f"the dump lacks {file}")


def main() -> None:
    path = Path(sys.argv[1])
    dump = bytearray(path.read_bytes())
    pages = range(0, len(dump), RAW)
    erased = {at for at in pages if dump[at : at + PAGE] == b"\xff" * PAGE}
    for step in sys.argv[2:]:
        if step == "parity":
            for at in set(pages) - erased:
                dump[at + PAGE + 8 : at + RAW] = random.randbytes(RAW - PAGE - 8)
        elif step == "erased":
            for at in erased:
                dump[at + 100] ^= 4
        elif step == "strip":
            dump = bytearray(b"".join(dump[at : at + PAGE] for at in pages))
        elif step.startswith("header"):
            which, file = step.split(":", 1)
            for at in places(dump, file, 0):
                dump[at // BLOCK * BLOCK + RAW + 20] ^= 1
                dump[at // BLOCK * BLOCK + 40] ^= which == "headers"
        else:
            file, place = step.rsplit(":", 1)
            offset, _, before = place.partition("-")
            for at in places(dump, file, int(offset)):
                dump[at - int(before or 0)] ^= 1
    path.write_bytes(dump)


if __name__ == "__main__":
    main()
