// SPDX-License-Identifier: GPL-2.0

//! Running one workload once for each schedule of mishaps that a plan gives.

use crate::{
    board::{
        Board,
        Config,
        Memory, //
    },
    mishap::{
        Mishap,
        Schedule, //
    },
    mtd::spinand::{
        Driver,
        EccEngine,
        Health, //
    },
    nand::Nand,
    parts::catalog,
    plans::Plan,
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
    pub plan: Plan,
    /// One in so many of the plan's schedules is run.
    pub stride: usize,
}

#[derive(Default)]
pub struct Tally {
    pub runs: usize,
    pub failed: usize,
}

impl Tally {
    /// Counts a run, and prints the first few that fail.
    pub fn add(&mut self, name: &str, verdict: Verdict) {
        self.runs += 1;
        if let Err(fault) = verdict {
            self.failed += 1;
            if self.failed <= SHOWN {
                println!("not ok {name}, {}", fault.trim_end());
            }
        }
    }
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

/// Preemption leaves no trace in the counts. A reset is no wear, even if it tears a page.
fn check_health(nand: &Nand<'_>) -> Verdict {
    let mut health = Health::default();
    nand.driver.health(&mut health);
    let board = &nand.dev.board;
    let all = |is: fn(Mishap) -> bool| board.mishaps.iter().all(|&(_, mishap)| is(mishap));

    let faults = [
        health.resets,
        health.misreads,
        health.retries,
        health.given_up,
        health.hidden_busy,
    ];
    let is_healthy = all(|mishap| mishap == Mishap::Delay);
    require(!is_healthy || faults == [0; 5], || {
        format!("a healthy chip has the counts {faults:?}")
    })?;

    let wear = health.failed_programs + health.failed_erases;
    let is_worn = board.chip.stats.failed > 0;
    require(wear == 0 || is_worn || !all(Mishap::resets), || {
        "a reset counts as wear".into()
    })
}

pub fn check_breaches(board: &Board) -> Verdict {
    // The driver cannot know of these until it next looks.
    let unaware = board.mishaps.iter().any(|&(at, mishap)| match mishap {
        Mishap::EarlyReady | Mishap::Float | Mishap::Gap | Mishap::Unheard => true,
        Mishap::WrongBit(0) => board.transfers[at].is_status(),
        _ => mishap.resets(),
    });
    for &kind in Breach::ALL {
        // The EM73C has no documented way to load a page in pieces.
        let unavoidable = kind == Breach::SplitLoad && board.config.max_transfer != usize::MAX;
        // A host engine takes the core's random loads, and on-die ECC is off. After a reset that is
        // on again, but the load is never programmed, since every block is locked.
        let by_engine = board.config.engine == EccEngine::Host
            && (matches!(kind, Breach::RandomLoad | Breach::EccDisabled)
                || (kind == Breach::ParityWrite && unaware));
        let excused = unavoidable || by_engine || (unaware && !HARMFUL.contains(&kind));
        let deliberate = match kind {
            Breach::Plane => board.plane_probes,
            Breach::UnknownCommand => board.command_probes,
            _ => 0,
        };
        let count = board.chip.stats.breaches(kind);
        require(count == deliberate || excused, || {
            format!("breach {kind:?}")
        })?;
    }
    Ok(())
}

impl Sweep {
    fn run_once(&self, board: &mut Board, record: &mut Record) -> Verdict {
        let lasts = |&(_, mishap): &(_, _)| matches!(mishap, Mishap::Float | Mishap::Outage { .. });
        let may_fail = self.in_probe && board.mishaps.iter().any(lasts);
        let nand = match Nand::probe(board) {
            Ok(nand) => nand,
            Err(_) if may_fail => return Ok(()),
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
        check_health(&run.nand)?;
        check_breaches(board)
    }

    /// Returns the verdict, and the board as the run has left it.
    fn run_with(&self, memory: &Memory, schedule: &Schedule, sound: &Record) -> (Verdict, Board) {
        let mut board = Board::new(self.config, memory.clone());
        board.mishaps = schedule.clone();
        let mut record = Record::default();
        let verdict = self.run_once(&mut board, &mut record).and_then(|()| {
            let same = record.choices.is_empty() || record.choices == sound.choices;
            require(same, || format!("the probe chose {}", record.choices))
        });
        let explain = |fault| format!("{schedule:?}: {fault}\n{}", board.log.take());
        (verdict.map_err(explain), board)
    }

    /// Lets the core take the chip for each other part of its maker.
    fn misread_the_id(&self, memory: &Memory, sound: &Record, tally: &mut Tally) {
        let same_maker = |id: &[u8; 2]| id[0] == self.config.id()[0];
        for id in catalog::parts().map(|p| p.id).filter(same_maker) {
            let mut board = Board::new(self.config, memory.clone());
            board.misread_id = Some(id);
            let chosen = Nand::probe(&mut board).map(|nand| choices(&nand));
            let right = chosen.as_ref() == Ok(&sound.choices);
            let fault = || format!("ID read as {id:02x?}: the probe chose {chosen:?}");
            tally.add(&self.name, require(right, fault));
        }
    }

    pub fn run(&self) -> Tally {
        let memory = workloads::manufacture(self.config);
        let mut board = Board::new(self.config, memory.clone());
        let mut sound = Record::default();
        let mut tally = Tally::default();
        if let Err(fault) = self.run_once(&mut board, &mut sound) {
            tally.add(&self.name, Err(format!("with no mishap: {fault}")));
            return tally;
        }

        // Behind a host engine, such a probe fails.
        let is_on_die = self.config.engine == EccEngine::OnDie;
        if self.in_probe && is_on_die && matches!(self.plan, Plan::Singles) {
            self.misread_the_id(&memory, &sound, &mut tally);
        }
        let rehearse = |schedule: &Schedule| self.run_with(&memory, schedule, &sound).1;
        let at_each = |at| self.plan.schedules(at, board.transfers[at], &rehearse);
        for schedule in sound.swept.clone().flat_map(at_each).step_by(self.stride) {
            tally.add(&self.name, self.run_with(&memory, &schedule, &sound).0);
        }
        tally
    }
}
