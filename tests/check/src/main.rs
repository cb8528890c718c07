// SPDX-License-Identifier: GPL-2.0

//! `make check`: the driver on the host, with mishaps at each transfer of a probe and of a few short
//! workloads, and with random work. An argument picks the tests whose names contain it. `--soak`
//! before it runs many more, `--parts` prints the driver's entries instead, and `--tables` rewrites
//! the tables that are made from them.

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
mod brief;
mod compatibles;
mod entries;
mod layouts;
mod mishap;
mod nand;
mod plans;
mod random;
mod run;
mod stand_in;
mod sweep;
mod table;
mod tables;
mod workloads;

use spinand_check_macros as macros;
use stand_in::{
    bindings,
    mtd,
    prelude,
    seq_file, //
};

use board::Config;
use mtd::spinand::EccEngine;
use plans::Plan;
use spinand_chip::{
    Part,
    Source,
    Timing,
    FAMILIES,
    REPRESENTATIVES, //
};
use std::{
    process::ExitCode,
    sync::Mutex,
    thread, //
};
use sweep::{
    Sweep,
    Tally, //
};
use workloads::Workload;

/// A fast board, and a plain one whose controller splits pages and whose chip is slow.
fn boards(part: &'static Part, unlisted: bool) -> [(&'static str, Config); 3] {
    let quad = Config {
        part,
        unlisted,
        engine: EccEngine::OnDie,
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

/// A name, and what to run.
type Test = (String, Box<dyn Fn() -> Tally + Sync>);

/// The plans for a workload, each with its stride. The strides are primes, so that they fall in
/// step with no plan.
fn plans(workload: &str, board: &str, soak: bool) -> Vec<(Plan, usize)> {
    let mut plans = vec![(Plan::Singles, 1)];
    if (workload, board) == ("long-read", "quad") {
        plans.push((Plan::Gaps, 1));
    }
    match (workload, soak) {
        ("requests", true) => plans.extend([(Plan::Outages, 1), (Plan::AllPairs, 1)]),
        (_, true) => plans.extend([(Plan::Outages, 1), (Plan::Pairs, 1)]),
        _ if board == "polling" => {}
        ("requests", false) => plans.extend([(Plan::Outages, 1), (Plan::Pairs, 1)]),
        _ if board == "plain" => {}
        ("long-read", false) => plans.extend([(Plan::Outages, 7), (Plan::Pairs, 1)]),
        ("probe" | "locks" | "one-time", false) => {
            plans.extend([(Plan::Outages, 23), (Plan::Pairs, 1)])
        }
        _ => plans.push((Plan::Pairs, 1)),
    }
    plans
}

/// The first seven need neither locks nor OTP.
const WORKLOADS: [(&str, Workload); 9] = [
    ("probe", |_| Ok(())),
    ("requests", workloads::requests),
    ("reads", workloads::reads),
    ("long-read", workloads::long_read),
    ("boot", workloads::boot),
    ("writes", workloads::writes),
    ("wear", workloads::wear),
    ("locks", workloads::locks),
    ("one-time", workloads::one_time_steps),
];

/// A chip that gets mishaps.
struct Subject {
    name: &'static str,
    /// See [`Config::unlisted`].
    unlisted: bool,
    workloads: Vec<(&'static str, Workload)>,
    /// If not, only a soak tries more than the first.
    every_board: bool,
}

impl Subject {
    fn new(name: &'static str) -> Self {
        let part = Part::by_name(name).unwrap();
        let has_otp = parts::catalog::parts().any(|p| p.model.as_str() == name && p.otp.is_some());
        let workloads = match part.source {
            Source::Datasheet => WORKLOADS.to_vec(),
            _ if has_otp => [&WORKLOADS[..7], &[("one-time", workloads::raw_otp)]].concat(),
            _ => WORKLOADS[..7].to_vec(),
        };
        Self {
            name,
            unlisted: false,
            workloads,
            // With no lock table, a reset shows in other ways with a QE bit and without.
            every_board: FAMILIES.contains(&name) || ["EM73C044VCF", "F50L1G41A"].contains(&name),
        }
    }
}

/// One part of each family, and one for each way to find a part.
fn subjects() -> impl Iterator<Item = Subject> {
    let lacks_datasheet = |name: &&str| Part::by_name(name).unwrap().source != Source::Datasheet;
    let others = REPRESENTATIVES.iter().copied().filter(lacks_datasheet);
    let families = FAMILIES.iter().copied().chain(others);
    let by_casn = Subject {
        unlisted: true,
        workloads: WORKLOADS[..7].to_vec(),
        every_board: true,
        ..Subject::new("EM78C044VCG-H")
    };
    let by_onfi = Subject::new("EM78D044VCF");
    let special_probes = [
        "F50L2G41KA/casn",
        "ZD35Q1GA",
        "ZD35M1GA",
        "ZD35M1GA/two-planes",
    ];
    let special_probes = special_probes.map(|name| Subject {
        workloads: WORKLOADS[..1].to_vec(),
        ..Subject::new(name)
    });
    (families.map(Subject::new))
        .chain([by_casn, by_onfi])
        .chain(special_probes)
}

fn tests(soak: bool) -> Vec<Test> {
    let seeds = if soak { 2000 } else { 20 };

    let mut tests: Vec<Test> = vec![
        ("tables".into(), Box::new(tables::compare)),
        ("compatibles".into(), Box::new(compatibles::compare)),
        ("entries".into(), Box::new(entries::compare)),
        ("host-engine-layout".into(), Box::new(layouts::host_engine)),
    ];
    for name in ["F50L2G41KA", "F50L2G41KA/casn"] {
        let [(_, config), ..] = boards(Part::by_name(name).unwrap(), false);
        tests.push((
            format!("{name}-sizes"),
            Box::new(move || layouts::sizes(config)),
        ));
    }
    for part in spinand_chip::all_parts() {
        let run = move || {
            let mut tally = Tally::default();
            for (board, config) in boards(part, false) {
                tally.add(&format!("{}-{board}", part.name), brief::run(config));
            }
            tally
        };
        tests.push((format!("{}-brief", part.name), Box::new(run)));
    }
    for subject in subjects() {
        let (unlisted, workloads) = (subject.unlisted, &subject.workloads);
        let part = subject.name.trim_end_matches("-H");
        let board_count = if subject.every_board || soak { 3 } else { 1 };
        let casn = if unlisted { "-casn" } else { "" };
        let boards = boards(Part::by_name(part).unwrap(), unlisted);
        let host = Config {
            engine: EccEngine::Host,
            ..boards[0].1
        };
        let host = (FAMILIES.contains(&subject.name) && !unlisted).then_some(("host", host));
        for (board, config) in boards.into_iter().take(board_count).chain(host) {
            // There is no OTP behind a host engine.
            let has_otp = config.engine == EccEngine::OnDie;
            for &(kind, workload) in workloads.iter().filter(|w| has_otp || w.0 != "one-time") {
                for (plan, stride) in plans(kind, board, soak) {
                    let sweep = Sweep {
                        name: format!("{part}{casn}-{board}-{kind}{}", plan.suffix()),
                        config,
                        workload,
                        in_probe: kind == "probe",
                        plan,
                        stride,
                    };
                    tests.push((sweep.name.clone(), Box::new(move || sweep.run())));
                }
            }
            let name = format!("{part}{casn}-{board}-random");
            let protects = has_otp && workloads.len() == WORKLOADS.len();
            let run = {
                let name = name.clone();
                move || random::run(&name, config, protects, seeds)
            };
            tests.push((name, Box::new(run)));
        }
    }
    tests
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1).peekable();
    let soak = arguments.next_if_eq("--soak").is_some();
    let only = arguments.next().unwrap_or_default();
    if only == "--parts" {
        table::print();
        return ExitCode::SUCCESS;
    }
    if only == "--tables" {
        let result = tables::rewrite().inspect_err(|fault| eprintln!("error: {fault}"));
        return ExitCode::from(u8::from(result.is_err()));
    }
    let mut tests = tests(soak);
    tests.retain(|(name, _)| name.contains(&only));
    if tests.is_empty() {
        eprintln!("error: ONLY={only} matches no sweep; their names are like ZD35Q1GC-quad-reads");
        return ExitCode::FAILURE;
    }

    let queue = Mutex::new(tests.iter());
    let results = Mutex::new(Vec::new());
    let next = || queue.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some((name, run)) = next() {
                    let tally = run();
                    if tally.failed > 0 {
                        println!("{name}: {} of {} runs failed", tally.failed, tally.runs);
                    }
                    results.lock().unwrap().push(tally);
                }
            });
        }
    });

    let results = results.into_inner().unwrap();
    let runs: usize = results.iter().map(|result| result.runs).sum();
    let failed = results.iter().filter(|result| result.failed > 0).count();
    println!("{runs} runs in {} sweeps", results.len());
    println!("{} passed, {failed} failed", results.len() - failed);
    ExitCode::from(u8::from(failed > 0))
}
