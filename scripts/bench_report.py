# SPDX-License-Identifier: GPL-2.0
"""Turns the benchmark guests' logs into tables and a chart.

Usage: bench_report.py CHART.svg LOG...
"""

import sys
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

BASELINE, OURS = "spi-nand-stock", "spi-nand"
RAW_WORK = ("read", "write", "scattered", "pieces")
CHART_ROWS = {
    "read": "Sequential read",
    "write": "Sequential write",
    "scattered": "Scattered 64-byte reads",
    "pieces": "A block in 256-byte pieces",
    "attach": "UBI attach",
    "files": "500 small files, cold",
}


class Setup(NamedTuple):
    """One chip on one bus."""

    timing: str
    timers: str
    mhz: int
    lines: int
    part: str

    def is_usual(self) -> bool:
        return (self.timing, self.timers) == ("typical", "fine")

    def label(self) -> str:
        unusual = self.timers if self.timers != "fine" else self.timing
        return f"{self.part:14} x{self.lines} " + (
            f"{self.mhz} MHz" if self.is_usual() else unusual.ljust(6)
        )


Figures = dict[str, int]
Results = dict[Setup, dict[tuple[str, str], Figures]]


def parse(logs: list[str]) -> Results:
    results: Results = {}
    for log in logs:
        for line in Path(log).read_text(errors="replace").splitlines():
            if not line.startswith("result "):
                continue
            f = dict(pair.split("=") for pair in line.split()[1:])
            mhz = int(f["hz"]) // 10**6
            setup = Setup(f["timing"], f["timers"], mhz, int(f["lines"]), f["part"])
            figures = {name: int(value) for name, value in f.items() if value.isdigit()}
            results.setdefault(setup, {})[f["work"], f["driver"]] = figures
    return dict(sorted(results.items()))


def limit_ns(work: str, f: Figures) -> float:
    """The array time, plus the wanted bytes on the wire."""
    array = f["program_ns" if work == "write" else "read_ns"]
    return f["pages"] * array + f["bytes"] * 8e9 / (f["lines"] * f["hz"])


def cell(work: str, f: Figures | None) -> str:
    if f is None:
        return "-"
    if work in RAW_WORK:
        return f"{100 * limit_ns(work, f) / f['ns']:.1f}"
    if work.startswith("polls-"):
        return f"{f['polls'] / f['pages']:.1f}"
    if work.startswith("speedtest-"):
        return str(f["kib_s"])
    return f"{f['ns'] / 1e6:.0f}"


def table(title: str, results: Results, works: tuple[str, ...]) -> None:
    print(f"\n{title}\n{'':24}" + "".join(f"{work:>21}" for work in works))
    for setup, runs in results.items():
        row = ""
        for work in works:
            base, ours = (runs.get((work.removeprefix("polls-"), d)) for d in (BASELINE, OURS))
            text = f"{cell(work, base)} > {cell(work, ours)}"
            if work in RAW_WORK and ours:
                text += f" ({ours['bytes'] * 1e3 / limit_ns(work, ours):.1f})"
            row += f"{text:>21}"
        print(setup.label() + row)


def speedups(results: Results, work: str, lines: int) -> list[float]:
    return [
        runs[work, BASELINE]["ns"] / runs[work, OURS]["ns"]
        for setup, runs in results.items()
        if setup.lines == lines and (work, BASELINE) in runs
    ]


def chart(results: Results) -> str:
    means = {
        (work, lines): geometric_mean(speedups(results, work, lines))
        for work in CHART_ROWS
        for lines in (4, 1)
    }
    left, scale, height = 200, 400 / max(means.values()), 100 + 44 * len(CHART_ROWS)
    colours = {4: "#1f6fb2", 1: "#d9822b"}
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="660" height="{height}" '
        'font-family="sans-serif" font-size="13">',
        "<!-- SPDX-License-Identifier: GPL-2.0 -->",
        f'<rect width="660" height="{height}" fill="white"/>',
        '<text x="10" y="22" font-weight="bold">Times as fast as a plain C entry '
        "(simulated, 50 MHz, geometric mean of the parts)</text>",
    ]
    for x, lines, name in ((left, 4, "4 lines"), (left + 90, 1, "1 line")):
        parts.append(f'<rect x="{x}" y="36" width="12" height="12" fill="{colours[lines]}"/>')
        parts.append(f'<text x="{x + 17}" y="47">{name}</text>')
    for row, (work, name) in enumerate(CHART_ROWS.items()):
        y = 64 + 44 * row
        parts.append(f'<text x="{left - 10}" y="{y + 21}" text-anchor="end">{name}</text>')
        for top, lines in ((y, 4), (y + 17, 1)):
            mean = means[work, lines]
            parts.append(
                f'<rect x="{left}" y="{top}" width="{mean * scale:.1f}" height="15" '
                f'fill="{colours[lines]}"/>'
                f'<text x="{left + mean * scale + 6:.1f}" y="{top + 12}">{mean:.2f}x</text>'
            )
    one = f"{left + scale:.1f}"
    parts.append(f'<path d="M{one} 58V{height - 36}" stroke="black" stroke-dasharray="3"/>')
    parts.append(f'<text x="{one}" y="{height - 20}" text-anchor="middle">C entry</text>')
    return "\n".join(parts) + "\n</svg>\n"


def main() -> None:
    results = parse(sys.argv[2:])
    usual = {setup: runs for setup, runs in results.items() if setup.is_usual()}
    others = {setup: runs for setup, runs in results.items() if not setup.is_usual()}
    polls = ("polls-read", "polls-write", "polls-scattered")

    print("All figures are simulated. Each cell is: C baseline > this driver.")
    table("Per cent of the limit (the limit in MB/s)", usual, RAW_WORK)
    table("Status polls a page", usual, polls)
    table("Milliseconds", usual, ("attach", "files"))
    table("mtd_speedtest, KiB/s", usual, ("speedtest-read", "speedtest-write"))
    print("\nAt half the typical busy times, at the maximum, and with coarse timers:")
    table("Per cent of the limit (the limit in MB/s)", others, RAW_WORK)
    table("Status polls a page", others, polls)

    print("\nTimes as fast as the baseline: geometric mean (and the least)")
    for work, name in CHART_ROWS.items():
        gains = [(lines, speedups(usual, work, lines)) for lines in (4, 1)]
        cells = (f"x{n}: {geometric_mean(g):5.2f} ({min(g):.2f})" for n, g in gains)
        print(f"{name:28}" + "   ".join(cells))
    Path(sys.argv[1]).write_text(chart(usual))


if __name__ == "__main__":
    main()
