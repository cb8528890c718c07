// SPDX-License-Identifier: GPL-2.0

//! What a host sees when it reads the status register, which is not always the truth.

use super::{
    command::Command,
    device::Chip,
    faults::Stuck,
    registers::{E_FAIL, OIP, P_FAIL, WEL},
    storage::Storage,
};
use core::ops::DerefMut;

/// How long [`super::Faults::false_ready_before_end_ns`] shows ready.
const FALSE_READY_NS: u64 = 5000;

/// How far a write or a reset is in the pattern busy, ready, busy, ready.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum FalseSuccess {
    /// No false reading is to come.
    #[default]
    None,
    /// No reading has shown busy yet.
    AfterBusy,
    /// The next reading is false, if the chip is still busy.
    Next,
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Returns the status, or the earlier one while the latest command does not show yet.
    pub(super) fn delayed_status(&self) -> u8 {
        if self.now < self.state.stale_until {
            self.state.stale_status
        } else {
            self.status(self.now)
        }
    }

    /// Sets up the false readings that follow `command`. The status read as `before` until it came.
    pub(super) fn plan_readings(&mut self, command: Command, before: u8) {
        let writes = match command {
            Command::Program | Command::Erase | Command::Protect | Command::Reset => true,
            Command::PageRead | Command::CacheReadNext | Command::CacheReadLast => false,
            Command::WriteEnable | Command::WriteDisable => {
                self.state.stale_until = 0;
                return;
            }
            _ => return,
        };
        self.state.stale_status = before;
        self.state.stale_until = self.now.saturating_add(self.faults.busy_delay_ns.into());
        self.state.false_success = if writes && self.faults.false_ready_writes {
            FalseSuccess::AfterBusy
        } else {
            FalseSuccess::None
        };
    }

    /// Whether a reading now would show a success that has not come yet.
    pub(super) fn is_false_success_due(&self) -> bool {
        self.state.false_success == FalseSuccess::Next
            && self.now < self.state.busy_until
            && self.faults.stuck != Stuck::Now
    }

    /// Whether a page read is in the span near its end in which it shows ready.
    fn is_in_false_ready_span(&self) -> bool {
        let Some(lead) = self.faults.false_ready_before_end_ns else {
            return false;
        };
        let start = self.state.busy_until.saturating_sub(lead.into());
        self.is_reading() && (start..start + FALSE_READY_NS).contains(&self.now)
    }

    /// Answers 0Fh for C0h.
    pub(super) fn poll(&mut self) -> u8 {
        self.stats.status_polls += 1;
        let mut status = self.delayed_status();
        // The other false readings wait until the work shows.
        if self.now < self.state.stale_until && self.is_busy(self.now) {
            return status;
        }

        if self.is_false_success_due() {
            self.state.false_success = FalseSuccess::None;
            status &= !(OIP | WEL | P_FAIL | E_FAIL);
        } else if self.state.false_success == FalseSuccess::AfterBusy && status & OIP != 0 {
            self.state.false_success = FalseSuccess::Next;
        }

        if self.is_in_false_ready_span() {
            status &= !OIP;
        }

        let sequence = &mut self.state.sequence;
        if sequence.ready_checks != 0 {
            if core::mem::take(&mut sequence.false_ready) {
                status &= !OIP;
            }
            sequence.ready_checks = if status & OIP == 0 {
                sequence.ready_checks - 1
            } else {
                2
            };
        }
        status
    }
}
