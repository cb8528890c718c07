#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""Checks that an image or a dump fits a part, and writes it out for the guest.

FOLDER/image gets the data of whole blocks, without OOB bytes, and FOLDER/vid the offset of UBI's
volume headers. FOLDER/map gets a letter for each block:

  F  UBI's first header alone      U  more of UBI's      T  UBI's volume table
  d  other data      0  only zeros      .  erased      b  marked bad

UBI's headers are found by their signatures. Reading them is left to the kernel.
"""

import argparse
import mmap
import re
import sys
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

PAGES_PER_BLOCK = 64
# The magic numbers, with the bytes after them that never vary.
ERASE_COUNTER_HEADER = b"UBI#\1\0\0\0\0\0\0\0"
VOLUME_HEADER = b"UBI!"
VOLUME_TABLE_HEADER = re.compile(rb"UBI!....\x7f\xff\xef\xff", re.DOTALL)
UBIFS_NODE = b"\x31\x18\x10\x06"
# A programmer, or a layer above the driver, may show another size than the part's.
OOB_SIZES = (64, 120, 128, 256)
# Any page with parity has more zero bits than this.
FLIPS_IN_ERASED_PAGE = 8


class Unfit(Exception):
    """Says what is wrong with the file, as the rest of a sentence that begins with its name."""


@dataclass(frozen=True)
class Part:
    name: str
    page: int
    oob: int
    blocks: int
    marker_pages: list[int]

    @property
    def block(self) -> int:
        return PAGES_PER_BLOCK * self.page

    @property
    def stride(self) -> int:
        """The bytes of a block with its OOB bytes."""
        return PAGES_PER_BLOCK * (self.page + self.oob)


def zero_bits(data: bytes) -> int:
    return 8 * len(data) - int.from_bytes(data, "big").bit_count()


def find_headers(file: mmap.mmap) -> list[int]:
    headers = []
    at = file.find(ERASE_COUNTER_HEADER, 0)
    while at >= 0:
        headers.append(at)
        at = file.find(ERASE_COUNTER_HEADER, at + 4096)
    return headers


def find_stride(headers: list[int], part: Part) -> int | None:
    """Most headers decide, since one may be damaged, and a file in a volume may have others."""
    found = set(headers)

    def pairs(stride: int) -> int:
        starts = (at for at in headers if at % stride == 0)
        return sum(at + stride in found and at + stride // 2 not in found for at in starts)

    stride = max((PAGES_PER_BLOCK * (part.page + oob) for oob in (0, *OOB_SIZES)), key=pairs)
    if pairs(stride) > 1:
        return stride
    distances = Counter(after - before for before, after in pairwise(headers))
    return distances.most_common(1)[0][0] if distances else None


def oob_by_headers(stride: int, part: Part, kind: str, advice: str) -> int:
    oob = stride // PAGES_PER_BLOCK - part.page
    if stride == part.block:
        return 0
    if stride.bit_count() == 1:
        kib = part.block // 1024
        raise Unfit(f"is for {stride // 1024} KiB blocks, but {part.name} has {kib} KiB; {advice}")
    if kind != "dump":
        raise Unfit("has OOB bytes, as a dump does; DUMP= examines one")
    if oob not in OOB_SIZES or stride % PAGES_PER_BLOCK:
        pages = f"{part.name} has {part.page}+{part.oob}"
        raise Unfit(f"has {stride // PAGES_PER_BLOCK} bytes a page, but {pages}; {advice}")
    return oob


def oob_by_size(file: mmap.mmap, part: Part) -> int:
    """Many sizes are whole blocks both ways. The first block's marker tells then."""
    if len(file) % part.stride:
        return 0
    if len(file) % part.block or len(file) > part.blocks * part.block:
        return part.oob
    return part.oob if file[part.page] == 0xFF else 0


def find_vid_offset(file: mmap.mmap, headers: list[int], part: Part, advice: str) -> int:
    found = (file.find(VOLUME_HEADER, at, at + part.stride // 2) - at for at in headers)
    distances = Counter(distance for distance in found if distance > 0)
    if not distances:
        return part.page
    pages, column = divmod(distances.most_common(1)[0][0], part.page + part.oob)
    vid = pages * part.page + column
    if column:
        pages_of_part = f"{part.name} has {part.page}-byte pages and no sub-pages"
        raise Unfit(f"is for pages or sub-pages of {vid} bytes, but {pages_of_part}; {advice}")
    return vid


def check_size(size: int, part: Part) -> None:
    if size > part.blocks * part.stride:
        mib = part.blocks * part.block >> 20
        raise Unfit(f"is larger than the {part.name}, which has {mib} MiB")


def check_file(file: mmap.mmap, headers: list[int], part: Part, kind: str) -> tuple[Part, int]:
    """Returns the part with the file's OOB size, and the offset of UBI's volume headers."""
    advice = f"make it with ubinize -m {part.page} -p {part.block // 1024}KiB"
    if kind == "dump":
        advice = "is CHIP= right?"
    elif file[:4] == UBIFS_NODE:
        raise Unfit("is the output of mkfs.ubifs, which has to go through ubinize")
    if stride := find_stride(headers, part):
        oob = oob_by_headers(stride, part, kind, advice)
    else:
        oob = oob_by_size(file, part) if kind == "dump" else 0
    if kind == "ubi" and headers[:1] != [0]:
        raise Unfit("does not begin with UBI; FACTORY= takes a chip's image, and DUMP= a dump")
    if kind == "factory" and not headers:
        raise Unfit("holds no UBI; FACTORY= takes a whole chip's image")

    part = replace(part, oob=oob)
    check_size(len(file), part)
    last_block = len(file) // part.stride * part.stride
    # An image from dd may end with the last byte of a bootloader.
    if last_block != len(file) and (kind != "factory" or last_block in headers):
        raise Unfit("ends in the middle of a block; is it cut short?")
    aligned = [at for at in headers if at % part.stride == 0]
    if headers and not aligned:
        raise Unfit(f"has UBI at {headers[0]:#x}, where no block of the {part.name} begins")
    return part, find_vid_offset(file, aligned, part, advice)


def is_marked_bad(pages: list[bytes], part: Part, holds_ubi: bool) -> bool:
    """In a block of UBI's, one zero bit is a flip, and the later pages do not count."""
    if holds_ubi:
        return zero_bits(pages[0][part.page :][:1]) > 1
    return any(pages[number][part.page] != 0xFF for number in part.marker_pages)


def letter_for(data: bytes, vid: int, flips: int) -> str:
    if data.startswith(VOLUME_HEADER, vid):
        return "T" if VOLUME_TABLE_HEADER.match(data, vid) else "U"
    if data.startswith(ERASE_COUNTER_HEADER[:4]):
        return "F" if zero_bits(data[vid:]) <= flips else "U"
    zeros = zero_bits(data)
    return "." if zeros <= flips else "0" if zeros == 8 * len(data) else "d"


def strip_oob(block: bytes, part: Part, shows_parity: bool) -> bytes | None:
    """Returns the data of a block, or None if that is bad.

    The chip's ECC would have corrected the flips in an erased page, and UBIFS takes them for
    corruption. Only a dump that shows parity tells such a page from data with few zero bits.
    """
    size = part.page + part.oob
    pages = [block[at : at + size] for at in range(0, len(block), size)]
    if is_marked_bad(pages, part, block.startswith(ERASE_COUNTER_HEADER[:4])):
        return None
    erased = b"\xff" * part.page
    return b"".join(
        erased if shows_parity and zero_bits(page) <= FLIPS_IN_ERASED_PAGE else page[: part.page]
        for page in pages
    )


def convert(file: mmap.mmap, part: Part, kind: str, folder: Path) -> None:
    headers = find_headers(file)
    part, vid = check_file(file, headers, part, kind)
    stride, with_oob = part.stride, part.oob != 0
    shows_parity = with_oob and any(
        zero_bits(file[at + part.page + 2 : at + part.page + part.oob]) > FLIPS_IN_ERASED_PAGE
        for at in headers
        if at % stride == 0
    )
    flips = PAGES_PER_BLOCK * FLIPS_IN_ERASED_PAGE if kind == "dump" else 0
    letters = []
    with open(folder / "image", "wb") as image:
        for at in range(0, len(file), stride):
            block = file[at : at + stride].ljust(stride, b"\xff")
            data = strip_oob(block, part, shows_parity) if with_oob else block
            letters.append("b" if data is None else letter_for(data, vid, flips))
            image.write(data or b"\xff" * part.block)
    (folder / "vid").write_text(f"{vid}\n")
    (folder / "map").write_text("".join(letters) + "\n")

    if kind == "dump":
        extent = "the whole" if len(letters) == part.blocks else "a part of the"
        bad = [str(block) for block, letter in enumerate(letters) if letter == "b"]
        print(f"Dump: {len(letters)} blocks, {extent} {part.name},", end=" ")
        print("with OOB bytes" if with_oob else "without OOB bytes")
        print("Bad blocks:", " ".join(bad) or ("none" if with_oob else "only OOB bytes show them"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["ubi", "factory", "dump"])
    parser.add_argument("file", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("name")
    parser.add_argument("sizes", type=int, nargs=3, help="page, OOB, blocks")
    parser.add_argument("marker_pages")
    args = parser.parse_args()
    page, oob, blocks = args.sizes
    part = Part(args.name, page, oob, blocks, [int(n) for n in args.marker_pages.split(",")])
    try:
        check_size(args.file.stat().st_size, replace(part, oob=max(OOB_SIZES)))
        with open(args.file, "rb") as opened:
            with mmap.mmap(opened.fileno(), 0, access=mmap.ACCESS_READ) as file:
                convert(file, part, args.kind, args.folder)
    except Unfit as unfit:
        sys.exit(f"error: {args.file} {unfit}")
    except OSError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
