// SPDX-License-Identifier: GPL-2.0

//! `make check`: the driver on the host, with each mishap at each transfer of a probe and of a few
//! short workloads. An argument picks the sweeps whose names contain it. `--parts` prints the
//! driver's table instead.

// The kernel's oldest compiler has no `is_multiple_of`.
#![allow(clippy::manual_is_multiple_of)]

extern crate self as kernel;

#[path = "../../../drivers/mtd/nand/spi/rust/array/mod.rs"]
mod array;
#[path = "../../../drivers/mtd/nand/spi/rust/chip/mod.rs"]
mod chip;
#[path = "../../../drivers/mtd/nand/spi/rust/flash.rs"]
mod flash;
#[path = "../../../drivers/mtd/nand/spi/rust/parts/mod.rs"]
mod parts;
#[path = "../../../drivers/mtd/nand/spi/rust/probe/mod.rs"]
mod probe;
#[path = "../../../drivers/mtd/nand/spi/rust/protect/mod.rs"]
mod protect;

mod board;
mod nand;
mod run;
mod stand_in;
mod sweep;
mod table;
mod workloads;

use spinand_check_macros as macros;
use stand_in::{
    bindings,
    mtd,
    prelude,
    seq_file, //
};

use board::Config;
use spinand_chip::{
    Part,
    Timing, //
};
use std::{
    process::ExitCode,
    sync::Mutex,
    thread, //
};
use sweep::Sweep;
use workloads::Workload;

/// A fast board, and a plain one whose controller splits pages and whose chip is slow.
fn boards(part: &'static Part, unlisted: bool) -> [(&'static str, Config); 3] {
    let quad = Config {
        part,
        unlisted,
        lines: 4,
        max_transfer: usize::MAX,
        polls: false,
        timing: Timing::Typical,
        cache_pages: 16,
    };
    let plain = Config {
        lines: 1,
        max_transfer: 1024,
        timing: Timing::Maximum,
        cache_pages: 0,
        ..quad
    };
    let polling = Config {
        polls: true,
        ..quad
    };
    [("quad", quad), ("plain", plain), ("polling", polling)]
}

fn sweeps() -> Vec<Sweep> {
    let all: [(&str, Workload); 6] = [
        ("probe", |_| Ok(())),
        ("reads", workloads::reads),
        ("boot", workloads::boot),
        ("writes", workloads::writes),
        ("locks", workloads::locks),
        ("one-time", workloads::one_time_steps),
    ];
    // One part for each datasheet. The last two have no locks and no OTP.
    let parts = [
        ("EM78E044VCE", false, &all[..]),
        ("EM73C044VCG", false, &all[..]),
        ("F50D2G41XA", false, &all[..]),
        ("ZD35Q1GC", false, &all[..]),
        ("EM73C044VCF", false, &all[..4]),
        ("EM78C044VCG", true, &all[..4]),
    ];

    let mut sweeps = Vec::new();
    for (part, unlisted, workloads) in parts {
        let casn = if unlisted { "-casn" } else { "" };
        for (board, config) in boards(Part::by_name(part).unwrap(), unlisted) {
            sweeps.extend(workloads.iter().map(|&(name, workload)| Sweep {
                name: format!("{part}{casn}-{board}-{name}"),
                config,
                workload,
                in_probe: name == "probe",
            }));
        }
    }
    sweeps
}

fn main() -> ExitCode {
    let only = std::env::args().nth(1).unwrap_or_default();
    if only == "--parts" {
        table::print();
        return ExitCode::SUCCESS;
    }
    let mut sweeps = sweeps();
    sweeps.retain(|sweep| sweep.name.contains(&only));
    if sweeps.is_empty() {
        eprintln!("error: ONLY={only} matches no sweep; their names are like ZD35Q1GC-quad-reads");
        return ExitCode::FAILURE;
    }

    let queue = Mutex::new(sweeps.iter());
    let results = Mutex::new(Vec::new());
    let next = || queue.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(sweep) = next() {
                    let result = sweep.run();
                    results.lock().unwrap().push(result);
                }
            });
        }
    });

    let results = results.into_inner().unwrap();
    let runs: usize = results.iter().map(|result| result.runs).sum();
    let failed = results.iter().filter(|result| result.failed > 0).count();
    println!(
        "{runs} runs with one mishap each, in {} sweeps",
        results.len()
    );
    println!("{} passed, {failed} failed", results.len() - failed);
    ExitCode::from(u8::from(failed > 0))
}
