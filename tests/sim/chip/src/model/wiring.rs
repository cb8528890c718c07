// SPDX-License-Identifier: GPL-2.0

//! What a faulty board or controller does to a transaction.
//!
//! The host is judged by what it sent, and the chip acts on what arrives.

use super::{command::Shape, device::Chip, faults::Faults, storage::Storage};
use core::ops::DerefMut;

/// The bits of a byte that IO2 and IO3 carry on four lines.
const IO2_IO3: u8 = 0xcc;

/// The place in a read of the byte that [`Faults::lost_byte_from_lines`] drops.
const LOST_BYTE: usize = 64;

impl Faults {
    /// Returns the bits of a byte that arrive as 1 on so many lines, whatever was sent.
    pub(super) fn open_bits(&self, lines: u8) -> u8 {
        if self.open_io2_io3 && lines == 4 {
            IO2_IO3
        } else {
            0
        }
    }

    /// Returns a column address as it arrives.
    fn column_at_chip(&self, sent: Shape, address: u32) -> u32 {
        let open = self.open_bits(sent.address_lines);
        address | u32::from_be_bytes([0, 0, open, open])
    }

    /// Returns the dummy clocks that arrive. Dummy bytes go on the lines of the address.
    pub(super) fn dummy_clocks_at_chip(&self, sent: Shape) -> u8 {
        if self.dummy_bytes_are_8_clocks {
            sent.dummy_clocks.saturating_mul(sent.address_lines.max(1))
        } else {
            sent.dummy_clocks
        }
    }

    fn samples_late(&self, lines: u8) -> bool {
        self.late_sampling_from_lines
            .is_some_and(|fewest| lines >= fewest)
    }

    /// Returns what the host gets of `byte` on one line, when `next` follows it.
    pub(super) fn sample(&self, byte: u8, next: u8) -> u8 {
        if self.samples_late(1) {
            (byte << 1) | (next >> 7)
        } else {
            byte
        }
    }

    /// Returns the 1Fh that reaches the chip when the host sends this one.
    pub(super) fn feature_at_chip(&mut self, address: u32, value: u8) -> Option<(u32, u8)> {
        if self.late_set_feature {
            return self.held_feature.replace((address, value));
        }
        self.held_feature = None;
        Some((address, value))
    }
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Runs what the wires have made of a command, without counting it against the host.
    fn uncounted(&mut self, run: impl FnOnce(&mut Self)) {
        let stats = self.stats.clone();
        run(self);
        self.stats = stats;
    }

    /// Turns the `output` of a read from the cache into what the host gets over these wires.
    pub(super) fn misread_cache(
        &mut self,
        sent: Shape,
        wanted: Shape,
        address: u32,
        output: &mut [u8],
    ) {
        let column = self.faults.column_at_chip(sent, address);
        let dummy_clocks = self.faults.dummy_clocks_at_chip(sent);
        let samples_late = self.faults.samples_late(sent.data_lines);
        if column != address || dummy_clocks != sent.dummy_clocks || samples_late {
            let clocks = i32::from(dummy_clocks) - i32::from(wanted.dummy_clocks);
            let late = (clocks + i32::from(samples_late)) * i32::from(sent.data_lines);
            self.uncounted(|chip| match late {
                0 => chip.read_cache(column, output),
                _ => chip.read_cache_shifted(column, late, output),
            });
        }

        let fewest_lines = self.faults.lost_byte_from_lines;
        if fewest_lines.is_some_and(|fewest| sent.data_lines >= fewest) {
            if let Some(rest @ [_, ..]) = output.get_mut(LOST_BYTE..) {
                rest[0] = 0xff;
                rest.rotate_left(1);
            }
        }

        let open = self.faults.open_bits(sent.data_lines);
        if open != 0 {
            for byte in output {
                *byte |= open;
            }
        }
    }

    /// Takes a load as it arrives over these wires.
    pub(super) fn receive_load(&mut self, sent: Shape, address: u32, input: &[u8], random: bool) {
        let column = self.faults.column_at_chip(sent, address);
        let open = self.faults.open_bits(sent.data_lines);
        if column == address {
            return self.load(address, input, open, random);
        }
        // This checks the command as it was sent, and loads nothing.
        self.load(address, &[], open, random);
        self.uncounted(|chip| chip.load(column, input, open, random));
    }
}
