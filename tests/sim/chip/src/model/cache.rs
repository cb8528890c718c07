// SPDX-License-Identifier: GPL-2.0

//! Transfers between the host and a cache.

use super::{
    device::Chip,
    ecc,
    part::{Family, Part, Source},
    registers::WEL,
    stats::Breach,
    storage::Storage,
};
use core::ops::DerefMut;

/// Column 0, with the wrap bits that keep a read in the main area.
const WRAP_MAIN_AREA: u32 = 1 << 14;

/// Whether a load at `column` has anything but FFh for a parity byte.
fn fills_parity(part: &Part, column: usize, input: &[u8]) -> bool {
    let index = |at: usize| at.saturating_sub(column).min(input.len());
    (0..part.sectors()).any(|sector| {
        let [_, _, parity] = part.sector(sector);
        !ecc::is_blank(&input[index(parity.start)..index(parity.end)])
    })
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Splits a column address into its plane and column.
    fn locate(&mut self, address: u32) -> Option<(usize, usize)> {
        let span = 2 * self.part.page_size;
        let column = address as usize & (span - 1);
        if column >= self.part.raw_page_size() {
            self.breach(Breach::Address);
            return None;
        }
        Some((
            usize::from(self.part.planes == 2 && address as usize & span != 0),
            column,
        ))
    }

    /// Returns the address that a read from the cache goes by.
    fn read_address(&self, address: u32) -> u32 {
        if self.reads_continuously() {
            WRAP_MAIN_AREA
        } else {
            address
        }
    }

    pub(super) fn read_cache(&mut self, address: u32, mut output: &mut [u8]) {
        let address = self.read_address(address);
        let Some((plane, mut column)) = self.locate(address) else {
            return self.rng.fill(output);
        };
        self.stats.cache_bytes_read += output.len() as u64;
        if plane != self.state.sequence.plane {
            self.breach(Breach::Plane);
        }
        if core::mem::take(&mut self.state.sequence.ready_checks) != 0 {
            self.breach(Breach::SingleReadyCheck);
        }
        if self.faults.unreadable_loads && self.state.cache_changed {
            return output.fill(0xff);
        }

        // Etron EM78x044 Table 1-4 and Zetta Table 10-1. The EM73C names wrap bits without
        // defining them, and is given the same.
        let size = self.part.raw_page_size();
        let wraps = self.part.family != Family::Esmt || self.reads_continuously();
        let window = match address >> 14 {
            1 if wraps => self.part.page_size,
            2 if wraps => 64,
            3 if wraps => 16,
            _ => 2 * self.part.page_size,
        };
        let start = column & !(window - 1);
        let end = size.min(start + window);
        loop {
            let (now, later) = output.split_at_mut(output.len().min(end - column));
            now.copy_from_slice(&self.array.cache(plane)[column..][..now.len()]);
            if later.is_empty() {
                return;
            }
            if !wraps {
                self.breach(Breach::Address);
                return self.rng.fill(later);
            }
            (output, column) = (later, start);
        }
    }

    /// Reads a cache for a host that starts sampling `late` bits after the data starts.
    ///
    /// The idle bus reads as ones, so a blank cache hides the mistake, as it does on a board.
    pub(super) fn read_cache_shifted(&mut self, address: u32, late: i32, output: &mut [u8]) {
        let address = self.read_address(address);
        let Some((plane, column)) = self.locate(address) else {
            return self.rng.fill(output);
        };
        let stream = &self.array.cache(plane)[column..];
        let at = |index: i32| {
            usize::try_from(index)
                .ok()
                .and_then(|i| stream.get(i))
                .map_or(0xff, |b| *b)
        };
        for (index, byte) in (late >> 3..i32::MAX).zip(output) {
            *byte = (u16::from_be_bytes([at(index), at(index + 1)]) >> (8 - (late & 7))) as u8;
        }
    }

    /// Takes a load whose bits the chip could not sample.
    pub(super) fn load_noise(&mut self, address: u32, len: usize) {
        if let Some((plane, column)) = self.locate(address) {
            let target = &mut self.array.cache(plane)[column..];
            let len = len.min(target.len());
            self.rng.fill(&mut target[..len]);
        }
    }

    /// Takes a load, in each byte of which the `open` bits arrive as 1.
    pub(super) fn load(&mut self, address: u32, input: &[u8], open: u8, random: bool) {
        self.check_load_order(random);
        let Some((plane, column)) = self.locate(address) else {
            return;
        };
        let part = self.part;
        let input = &input[..input.len().min(part.raw_page_size() - column)];

        let sequence = &mut self.state.sequence;
        let changed_plane = random && sequence.loaded && sequence.plane != plane;
        sequence.plane = plane;
        if !random {
            sequence.loaded = true;
            sequence.row = None;
        }
        if changed_plane {
            self.breach(Breach::Plane);
        }
        // Linux offers parity bytes of the F50D2G41KA as free. What is put there is only lost.
        let guarded = part.family == Family::Esmt && part.source != Source::Linux;
        if guarded && self.ecc_enabled() && fills_parity(part, column, input) {
            self.breach(Breach::ParityWrite);
        }

        self.state.cache_changed = true;
        let cache = self.array.cache(plane);
        if !random && !self.faults.stale_cache {
            cache[..column].fill(0xff);
            cache[column + input.len()..].fill(0xff);
        }
        let target = &mut cache[column..][..input.len()];
        target.copy_from_slice(input);
        if open != 0 {
            for byte in target {
                *byte |= open;
            }
        }
    }

    /// Etron's sections 7 and 8, ESMT's "Program Operations" and Zetta's section 11.
    fn check_load_order(&mut self, random: bool) {
        let sequence = &self.state.sequence;
        let enabled = self.state.registers.status & WEL != 0;
        let bare = random && !sequence.loaded && sequence.row.is_none();
        let breach = match self.part.family {
            _ if bare && self.part.source == Source::Drivers => Breach::RandomLoad,
            Family::Zetta => return,
            Family::Em78 if random && sequence.row.is_some() => return,
            Family::Em73 if random && sequence.loaded => Breach::SplitLoad,
            Family::Em78 | Family::Em73 if random => Breach::RandomLoad,
            Family::Em78 | Family::Em73 if sequence.loaded => Breach::RepeatedLoad,
            _ if !enabled => Breach::WriteDisabled,
            _ => return,
        };
        self.breach(breach);
    }
}
