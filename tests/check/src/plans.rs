// SPDX-License-Identifier: GPL-2.0

//! The schedules of mishaps that begin at one transfer.

use crate::{
    board::Board,
    mishap::{
        Kind,
        Mishap::{
            self,
            *, //
        },
        Schedule, //
    }, //
};

pub const LONGEST_OUTAGE_NS: u64 = 20_000_000;

/// An outage that takes one reading of a register away.
const BLIP: Mishap = Outage { ns: 8000, level: 0 };

/// Those that need no particular kind of transfer, and that the stock core would not believe.
pub const ANYWHERE: [Mishap; 6] = [Reset, SlowReset, FailBefore, FailAfter, Delay, BLIP];

/// Runs a schedule, to learn which transfers the driver makes under it.
type Rehearse<'a> = &'a dyn Fn(&Schedule) -> Board;

#[derive(Clone, Copy)]
pub enum Plan {
    Singles,
    /// Every length up to [`LONGEST_OUTAGE_NS`], with a bus that reads 00h or FFh.
    Outages,
    /// A reset, and a second mishap before the driver can have noticed it.
    Pairs,
    /// A [`Gap`].
    Gaps,
    /// Any two, the second as late as in the attempt after the recovery.
    AllPairs,
}

impl Plan {
    /// For the name of a sweep.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Singles => "",
            Self::Outages => "-outages",
            Self::Gaps => "-gaps",
            Self::Pairs | Self::AllPairs => "-pairs",
        }
    }

    /// The schedules whose first mishap befalls the transfer `at`, which is of this `kind`.
    pub fn schedules(self, at: usize, kind: Kind, rehearse: Rehearse<'_>) -> Vec<Schedule> {
        let alone = |mishap| vec![(at, mishap)];
        match self {
            Self::Singles => kind.mishaps().into_iter().map(alone).collect(),
            Self::Outages => [0x00, 0xff]
                .into_iter()
                .flat_map(|level| outages(at, level, rehearse))
                .map(alone)
                .collect(),
            Self::Gaps => vec![alone(Gap)],
            Self::Pairs => pairs(at, &[SlowReset], &[BLIP, FailAfter], 12),
            Self::AllPairs => pairs(at, &ANYWHERE, &ANYWHERE, 60),
        }
    }
}

/// Outages that end before the same transfer give the same readings until then. So one is tried
/// for each transfer that the longest would have covered, and ends just before it.
fn outages(at: usize, level: u8, rehearse: Rehearse<'_>) -> Vec<Mishap> {
    let outage = |ns| Outage { ns, level };
    let board = rehearse(&vec![(at, outage(LONGEST_OUTAGE_NS))]);
    // FFh reads as busy. Within one wait, the driver cannot tell such an outage from a longer one.
    let is_mid_wait = |end: usize| {
        let polls = &board.transfers[end.saturating_sub(2).max(at)..=end];
        level == 0xff && polls.len() == 3 && polls.iter().all(|kind| kind.is_status())
    };
    (at + 1..board.times.len())
        .filter(|&end| !is_mid_wait(end))
        .map(|end| board.times[end] - board.outage_began)
        .take_while(|&ns| ns < LONGEST_OUTAGE_NS)
        .chain([LONGEST_OUTAGE_NS])
        .map(outage)
        .collect()
}

fn pairs(at: usize, firsts: &[Mishap], seconds: &[Mishap], reach: usize) -> Vec<Schedule> {
    let mut schedules = Vec::new();
    for &first in firsts {
        for &second in seconds {
            schedules.extend((1..=reach).map(|gap| vec![(at, first), (at + gap, second)]));
        }
    }
    schedules
}
