// SPDX-License-Identifier: GPL-2.0

//! Running one workload once for each mishap at each of its transfers.

use crate::{
    board::{
        Board,
        Config,
        Kind,
        Memory,
        Mishap, //
    },
    mtd::spinand::Driver,
    nand::Nand,
    run::{
        require,
        Run,
        Verdict, //
    },
    seq_file::SeqFile,
    workloads::{
        self,
        Workload, //
    }, //
};
use core::ops::Range;
use spinand_chip::Breach;

/// Breaches that harm cells, and that no mishap excuses.
const HARMFUL: [Breach; 6] = [
    Breach::FactoryBadBlock,
    Breach::PartialPrograms,
    Breach::Reprogram,
    Breach::RepeatedProtect,
    Breach::EccDisabled,
    Breach::ParityWrite,
];

/// So many of a sweep's failures are printed.
const SHOWN: usize = 3;

pub struct Sweep {
    pub name: String,
    pub config: Config,
    pub workload: Workload,
    /// The mishaps befall the probe, and not the workload.
    pub in_probe: bool,
}

pub struct Tally {
    pub runs: usize,
    pub failed: usize,
}

/// What a run has seen.
#[derive(Default)]
struct Record {
    /// The numbers of the transfers that this sweep is about.
    swept: Range<usize>,
    /// The lines of debugfs that say how the chip is driven.
    choices: String,
}

fn choices(nand: &Nand<'_>) -> String {
    let file = SeqFile::default();
    nand.driver.show(&file);
    let is_choice = |line: &&str| {
        ["part", "read", "load", "update", "trial", "permanent"]
            .iter()
            .any(|key| line.starts_with(key))
    };
    file.0.take().lines().filter(is_choice).collect()
}

fn check_breaches(board: &Board) -> Verdict {
    // The driver cannot know of these until it next looks.
    let unaware = board.mishap.is_some_and(|(at, mishap)| match mishap {
        Mishap::Reset | Mishap::SlowReset | Mishap::EarlyReady | Mishap::Float => true,
        Mishap::WrongBit(0) => matches!(board.transfers[at], Kind::Status { .. }),
        _ => false,
    });
    for &kind in Breach::ALL {
        // The EM73C has no documented way to load a page in pieces.
        let unavoidable = kind == Breach::SplitLoad && board.config.max_transfer != usize::MAX;
        let excused = unavoidable || (unaware && !HARMFUL.contains(&kind));
        let count = board.chip.stats.breaches(kind);
        require(count == 0 || excused, || format!("breach {kind:?}"))?;
    }
    Ok(())
}

impl Sweep {
    fn run_once(&self, board: &mut Board, record: &mut Record) -> Verdict {
        let floats = matches!(board.mishap, Some((_, Mishap::Float)));
        let nand = match Nand::probe(board) {
            Ok(nand) => nand,
            Err(_) if floats && self.in_probe => return Ok(()),
            Err(error) => return Err(format!("probe: {error:?}")),
        };
        record.choices = choices(&nand);
        let mut run = Run::new(nand);
        run.board().end_float();
        let probed = run.board().transfers.len();
        (self.workload)(&mut run)?;
        record.swept = match self.in_probe {
            true => 0..probed,
            false => probed..run.board().transfers.len(),
        };
        workloads::aftermath(&mut run)?;
        check_breaches(board)
    }

    fn run_with(&self, memory: &Memory, at: usize, mishap: Mishap, sound: &Record) -> Verdict {
        let mut board = Board::new(self.config, memory.clone());
        board.mishap = Some((at, mishap));
        let mut record = Record::default();
        let verdict = self.run_once(&mut board, &mut record).and_then(|()| {
            let same = record.choices.is_empty() || record.choices == sound.choices;
            require(same, || format!("the probe chose {}", record.choices))
        });
        verdict.map_err(|fault| format!("{fault}\n{}", board.log.take()))
    }

    pub fn run(&self) -> Tally {
        let memory = workloads::manufacture(self.config);
        let mut board = Board::new(self.config, memory.clone());
        let mut sound = Record::default();
        if let Err(fault) = self.run_once(&mut board, &mut sound) {
            println!("not ok {}, with no mishap: {fault}", self.name);
            return Tally { runs: 0, failed: 1 };
        }

        let mut tally = Tally { runs: 0, failed: 0 };
        for at in sound.swept.clone() {
            for mishap in board.transfers[at].mishaps() {
                tally.runs += 1;
                if let Err(fault) = self.run_with(&memory, at, mishap, &sound) {
                    tally.failed += 1;
                    if tally.failed <= SHOWN {
                        print!("not ok {}, {mishap:?} at transfer {at}: {fault}", self.name);
                    }
                }
            }
        }
        if tally.failed > 0 {
            println!(
                "{}: {} of {} runs failed",
                self.name, tally.failed, tally.runs
            );
        }
        tally
    }
}
