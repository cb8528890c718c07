# SPDX-License-Identifier: GPL-2.0
"""Turns the benchmark guests' logs into tables and a chart.

Usage: report.py LOGS [MANUAL]

Prints the tables that the logs in LOGS have figures for, and lists every
measurement in LOGS/details.txt. With MANUAL, it also replaces the tables of
MANUAL/speed.rst, which it finds by their titles, and draws MANUAL/bench.svg.
"""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

BASELINE, OURS = "spi-nand-stock", "spi-nand"
USUAL_SETUP_US, ROUTER_SETUP_US = 5, 4
FILE_WORK = {
    "boot": "Boot",
    "mount": "Mount UBIFS",
    "files": "Read 500 small files",
    "ls": "List all files",
    "tar": "Archive the programs",
    "libc": "Read libc",
}
RAW_WORK = {
    "read": "Read blocks",
    "page-read": "Read pages",
    "random": "Read pages at random",
    "scattered": "Read 64 bytes at random",
    "pieces": "Read 256-byte pieces",
    "write": "Write blocks",
    "page-write": "Write pages",
}
CASES = {
    "raw-x1": "One line",
    "raw-poll": "The controller polls",
    "raw-half": "Half the busy times",
    "raw-max": "The maximum busy times",
    "raw-coarse": "Timers of 250 Hz",
    "raw-split": "EM78, pages split",
    "raw-83mhz": "F50D2G41XA at 83 MHz",
}
BOARDS = {
    "boot-fastmap": "Fastmap",
    "boot-host": "Host ECC engine",
    "boot-host-fastmap": "Host engine, fastmap",
    "boot-sibling": "No datasheet",
    "boot-casn": "CASN page only",
}

PRODUCT_STAGES = {
    ("product-u-boot", "kernel"): "U-Boot",
    ("product-linux", "attach"): "Probe and attach",
    ("product-linux", "program"): "Mount and start",
}
ROUTER_STAGES = {"probe": "Probe", "attach": "Attach", "program": "Mount and start"}
ROUTER_READ = {"dd": "Read 10 MiB", "dd-processor": "The processor's share of that"}

Figures = dict[str, int]
Rows = list[list[str]]


class Key(NamedTuple):
    case: str
    setup_us: int
    work: str
    part: str


class Run(NamedTuple):
    """One piece of work on one chip, by each driver that can do it."""

    key: Key
    drivers: dict[str, Figures]

    def ms(self, driver: str) -> float:
        return self.drivers[driver]["ns"] / 1e6

    def limit_ms(self) -> float:
        """The array's time for each page that is needed, plus the wanted bytes on the wire."""
        f = self.drivers[OURS]
        if self.key.work == "boot":
            return 2 * f["blocks"] * f["read_ns"] / 1e6
        array = f["program_ns" if self.key.work.endswith("write") else "read_ns"]
        return f["pages"] * array / 1e6 + f["bytes"] * 8e3 / (f["lines"] * f["clock_hz"])

    def share(self, driver: str) -> float:
        return 100 * self.limit_ms() / self.ms(driver)

    def per_block(self, counter: str) -> str:
        counts = (self.drivers[driver][counter] for driver in (BASELINE, OURS))
        return " / ".join(f"{count / self.drivers[OURS]['blocks']:.1f}" for count in counts)

    def gain(self) -> float:
        return self.ms(BASELINE) / self.ms(OURS)


def parse(logs: Path) -> list[Run]:
    runs: dict[Key, dict[str, Figures]] = {}
    for log in logs.glob("*.log"):
        for line in re.findall(r"^result (.*)", log.read_text(errors="replace"), re.MULTILINE):
            f = dict(pair.split("=") for pair in line.split())
            key = Key(f["case"], int(f["setup_us"]), f["work"], f["part"].split("044")[0])
            figures = {name: int(value) for name, value in f.items() if value.isdigit()}
            runs.setdefault(key, {})[f["driver"]] = figures
    return [Run(*item) for item in sorted(runs.items())]


def pick(runs: list[Run], case: str, work: str, setup_us: int = USUAL_SETUP_US) -> list[Run]:
    """One run for each part."""
    return [run for run in runs if run.key[:3] == (case, setup_us, work)]


def mean(runs: list[Run], figure: Callable[[Run], float], form: str) -> str:
    return form.format(geometric_mean(map(figure, runs))) if runs else ""


def shares(runs: list[Run]) -> str:
    compared = [run for run in runs if BASELINE in run.drivers]
    baseline = mean(compared, lambda run: run.share(BASELINE), "{:.1f} / ")
    return baseline + mean(runs, lambda run: run.share(OURS), "{:.1f}")


def least_gain(runs: list[Run]) -> str:
    gains = [run.gain() for run in runs if BASELINE in run.drivers]
    return f"{min(gains):.3f}x" if gains else ""


def times(runs: list[Run]) -> list[str]:
    return [
        mean(runs, lambda run: run.ms(BASELINE), "{:,.0f}"),
        mean(runs, lambda run: run.ms(OURS), "{:,.0f}"),
    ]


def totals(stages: list[Run]) -> list[float]:
    return [sum(run.ms(driver) for run in stages) for driver in (BASELINE, OURS)]


def boot(runs: list[Run]) -> Rows:
    def row(name: str, parts: list[Run]) -> list[str]:
        limit = mean(parts, Run.limit_ms, "{:,.0f}")
        return [name, *times(parts), limit, mean(parts, Run.gain, "{:.2f}x")]

    parts = pick(runs, "ubifs-x4", "boot")
    head = ["Part", "C entry", "This driver", "Limit", "Gain"]
    return [head, *(row(run.key.part, [run]) for run in parts), row("Mean", parts)]


def product(runs: list[Run]) -> Rows:
    rows = [["Part", *PRODUCT_STAGES.values(), "All", "Gain"]]
    gains = []
    measured = [pick(runs, *stage) for stage in PRODUCT_STAGES]
    for part in sorted(set.intersection(*({run.key.part for run in s} for s in measured))):
        stages = [run for stage in measured for run in stage if run.key.part == part]
        baseline, ours = totals(stages)
        gains.append(baseline / ours)
        cells = (" / ".join(times([run])) for run in stages)
        total = f"{baseline:,.0f} / {ours:,.0f}"
        rows.append([part, *cells, total, f"{gains[-1]:.2f}x"])
    if gains:
        rows.append(["Mean", *("" for _ in PRODUCT_STAGES), "", f"{geometric_mean(gains):.2f}x"])
    return rows


def u_boot(runs: list[Run]) -> Rows:
    rows = [["Fastmap", "Part", "C entry", "This driver", "Gain", "Array reads", "Ops"]]
    for case, name in (("u-boot-fastmap", "Yes"), ("u-boot", "No")):
        parts = pick(runs, case, "attach")
        for run in parts:
            counts = map(run.per_block, ("page_reads", "transfers"))
            rows.append([name, run.key.part, *times([run]), f"{run.gain():.2f}x", *counts])
        if parts:
            rows.append([name, "Mean", *times(parts), mean(parts, Run.gain, "{:.2f}x"), "", ""])
    return rows


def router(runs: list[Run]) -> Rows:
    def row(name: str, case: str, *works: str) -> list[str]:
        stages = [run for work in works for run in pick(runs, case, work, ROUTER_SETUP_US)]
        if not stages:
            return [name, "", "", ""]
        baseline, ours = totals(stages)
        return [name, f"{baseline:,.0f}", f"{ours:,.0f}", f"{baseline / ours:.2f}x"]

    return [
        ["Work", "C entry", "This driver", "Gain"],
        *(row(name, "router", work) for work, name in ROUTER_STAGES.items()),
        row("The whole boot", "router", *ROUTER_STAGES),
        *(row(name, "router", work) for work, name in ROUTER_READ.items()),
        *(row(name, "raw-router", work) for work, name in RAW_WORK.items()),
    ]


def squashfs(runs: list[Run]) -> Rows:
    rows = [["Device", "Part", "C entry", "This driver", "Gain"]]
    for device in ("ubiblock", "mtdblock"):
        parts = pick(runs, f"squashfs-{device}", "squashfs")
        for run in parts:
            rows.append([device, run.key.part, *times([run]), f"{run.gain():.2f}x"])
        if parts:
            rows.append([device, "Mean", *times(parts), mean(parts, Run.gain, "{:.2f}x")])
    return rows


def other_boards(runs: list[Run]) -> Rows:
    rows = [["Board", "Part", "C entry", "This driver", "Gain", "Array reads", "Ops"]]
    for case, name in BOARDS.items():
        for run in pick(runs, case, "boot"):
            counts = map(run.per_block, ("page_reads", "transfers"))
            rows.append([name, run.key.part, *times([run]), f"{run.gain():.2f}x", *counts])
    return rows


def files(runs: list[Run]) -> Rows:
    rows = [["Work", "C entry", "This driver", "Limit", "Gain", "Gain on one line"]]
    for work, name in FILE_WORK.items():
        four = pick(runs, "ubifs-x4", work)
        rows.append(
            [
                name,
                *times(four),
                mean(four, Run.limit_ms, "{:.0f}"),
                mean(four, Run.gain, "{:.2f}x"),
                mean(pick(runs, "ubifs-x1", work), Run.gain, "{:.2f}x"),
            ]
        )
    return rows


def taken_over(runs: list[Run]) -> Rows:
    rows = [["Part", *FILE_WORK.values()]]
    for run in pick(runs, "ubifs-take-over", "boot"):
        gains = (mean(pick(runs, run.key.case, work), Run.gain, "{:.2f}x") for work in FILE_WORK)
        rows.append([run.key.part, *gains])
    return rows


def by_part(runs: list[Run]) -> Rows:
    parts = sorted({run.key.part for run in runs if run.key.case.endswith("-x4")})
    rows = [["Work", *parts]]
    for case, names in (("ubifs-x4", FILE_WORK), ("raw-x4", RAW_WORK)):
        for work, name in names.items():
            cells = {run.key.part: f"{run.share(OURS):.1f}" for run in pick(runs, case, work)}
            rows.append([name, *(cells.get(part, "") for part in parts)])
    return rows


def by_setup(runs: list[Run]) -> Rows:
    setups = sorted({run.key.setup_us for run in runs if run.key.case == "raw-x4"})
    rows = [["Work", *(f"{us} us an op" for us in setups), "Least gain"]]
    for work, name in RAW_WORK.items():
        columns = [pick(runs, "raw-x4", work, us) for us in setups]
        rows.append([name, *map(shares, columns), least_gain(sum(columns, []))])
    return rows


def by_case(runs: list[Run]) -> Rows:
    shown = ("read", "scattered", "write")
    rows = [["Case", *(RAW_WORK[work] for work in shown), "Least gain"]]
    for case, name in CASES.items():
        cells = (shares(pick(runs, case, work)) for work in shown)
        rows.append([name, *cells, least_gain([run for run in runs if run.key.case == case])])
    return rows


def speedtest(runs: list[Run]) -> Rows:
    rows = [["Work", "C entry", "This driver"]]
    for work in ("read", "write"):
        parts = pick(runs, "raw-x4", f"speedtest-{work}")
        speeds = ([run.drivers[driver]["kib_s"] for run in parts] for driver in (BASELINE, OURS))
        rows.append([RAW_WORK[work], *(f"{geometric_mean(s):,.0f}" for s in speeds if s)])
    return rows


TABLES = {
    "Milliseconds of a product's boot, C entry / this driver": product,
    "Milliseconds for U-Boot to probe and attach; reads and ops for each block": u_boot,
    "Milliseconds on a router": router,
    "Milliseconds to mount a squashfs and read all its files": squashfs,
    "Milliseconds to probe, attach and mount": boot,
    "The same on other boards; reads and ops for each block, C entry / this driver": other_boards,
    "Milliseconds, and times as fast as the C entry": files,
    "Times as fast as the kernel's own entry": taken_over,
    "Per cent of the limit by set-up time, C entry / this driver": by_setup,
    "Per cent of the limit by part, this driver": by_part,
    "Per cent of the limit by case, C entry / this driver": by_case,
    "KiB/s in mtd_speedtest": speedtest,
}


def table(rows: Rows) -> str:
    """The body of a table directive, without the rows that have no figures."""
    head = rows[0]
    body = [row for row in rows[1:] if any(row[1:])]
    if not body:
        return ""
    widths = [max(map(len, column)) for column in zip(head, *body, strict=True)]
    rule = ["=" * width for width in widths]
    lines = ("  ".join(map(str.ljust, row, widths)) for row in (rule, head, rule, *body, rule))
    return "".join(f"   {line.rstrip()}\n" for line in lines)


def details(runs: list[Run]) -> str:
    counters = ("page_reads", "transfers", "status_polls")
    rows = [[*Key._fields, "gain", "limit ms", "pages", "ms", "per cent", *counters]]
    for run in runs:
        if run.key.work in FILE_WORK | RAW_WORK:
            drivers = [driver for driver in (BASELINE, OURS) if driver in run.drivers]
            rows.append(
                [
                    *map(str, run.key),
                    least_gain([run]),
                    f"{run.limit_ms():.1f}",
                    str(run.drivers[OURS].get("pages", "")),
                    " / ".join(f"{run.ms(driver):.1f}" for driver in drivers),
                    shares([run]),
                    *(" / ".join(str(run.drivers[d][c]) for d in drivers) for c in counters),
                ]
            )
    return table(rows)


def chart(runs: list[Run]) -> str:
    means = {
        (work, lines): geometric_mean(map(Run.gain, pick(runs, f"ubifs-x{lines}", work)))
        for work in FILE_WORK
        for lines in (4, 1)
    }
    left, scale, height = 200, 400 / max(means.values()), 100 + 44 * len(FILE_WORK)
    colours = {4: "#1f6fb2", 1: "#d9822b"}
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="660" height="{height}" '
        'font-family="sans-serif" font-size="13">',
        "<!-- SPDX-License-Identifier: GPL-2.0 -->",
        f'<rect width="660" height="{height}" fill="white"/>',
        '<text x="10" y="22" font-weight="bold">Times as fast as a C entry '
        f"(simulated, 50 MHz, {USUAL_SETUP_US} us an op, mean of the parts)</text>",
    ]
    for x, lines, name in ((left, 4, "4 lines"), (left + 90, 1, "1 line")):
        parts.append(f'<rect x="{x}" y="36" width="12" height="12" fill="{colours[lines]}"/>')
        parts.append(f'<text x="{x + 17}" y="47">{name}</text>')
    for row, (work, name) in enumerate(FILE_WORK.items()):
        y = 64 + 44 * row
        parts.append(f'<text x="{left - 10}" y="{y + 21}" text-anchor="end">{name}</text>')
        for top, lines in ((y, 4), (y + 17, 1)):
            mean = means[work, lines]
            parts.append(
                f'<rect x="{left}" y="{top}" width="{mean * scale:.1f}" height="15" '
                f'fill="{colours[lines]}"/>'
                f'<text x="{left + mean * scale + 6:.1f}" y="{top + 12}">{mean:.1f}x</text>'
            )
    one = f"{left + scale:.1f}"
    parts.append(f'<path d="M{one} 58V{height - 36}" stroke="black" stroke-dasharray="3"/>')
    parts.append(f'<text x="{one}" y="{height - 20}" text-anchor="middle">C entry</text>')
    return "\n".join(parts) + "\n</svg>\n"


def update_manual(manual: Path, runs: list[Run]) -> None:
    page = manual / "speed.rst"
    text = page.read_text()
    for title, rows in TABLES.items():
        pattern = rf"(?<=\.\. table:: {re.escape(title)}\n\n)(   .*\n)+"
        text, found = re.subn(pattern, table(rows(runs)), text)
        if found != 1:
            sys.exit(f"error: {page} needs one table with the title '{title}'")
    (manual / "bench.svg").write_text(chart(runs))
    page.write_text(text)


def main() -> None:
    logs = Path(sys.argv[1])
    runs = parse(logs)
    print("All figures are simulated. Means are geometric, over the parts measured.\n")
    for title, rows in TABLES.items():
        if body := table(rows(runs)):
            print(f".. table:: {title}\n\n{body}")
    (logs / "details.txt").write_text(details(runs))
    print(f"Every measurement is in {logs / 'details.txt'}.")
    if len(sys.argv) > 2:
        update_manual(Path(sys.argv[2]), runs)


if __name__ == "__main__":
    main()
