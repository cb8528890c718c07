// SPDX-License-Identifier: GPL-2.0

//! How a chip is connected.

use crate::parts::{
    ops,
    part::Part, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine,
        Lines,
        Op, //
    },
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

/// Reads start and end on multiples of this, which every DMA engine in the tree accepts.
const ALIGN: usize = 8;

/// The commands that the board allows, and what its controller is like.
#[derive(Clone, Copy)]
pub(crate) struct Interface {
    pub(crate) read_op: Op,
    pub(crate) load_op: Op,
    pub(crate) update_op: Op,
    /// The narrowest read that works.
    pub(crate) reference_op: Op,
    pub(crate) clock: u32,
    pub(crate) engine: EccEngine,
    /// The controller moves whole pages only.
    pub(crate) page_engine: bool,
    /// The controller drops WRITE ENABLE, and sends its own with each program and erase.
    pub(crate) runs_sequences: bool,
    /// The board has WP# and HOLD# as data lines, even if a trial has ruled out their use.
    pub(crate) four_lines: bool,
}

impl Interface {
    pub(super) fn new(dev: &Device<'_>) -> Result<Self> {
        let [read_op, load_op, update_op] = dev.cache_ops()?;
        Ok(Self {
            read_op,
            load_op,
            update_op,
            reference_op: ops::READ,
            clock: dev.clock(),
            engine: dev.ecc_engine(),
            page_engine: dev.is_page_engine(),
            runs_sequences: false,
            four_lines: [read_op, load_op, update_op]
                .iter()
                .any(|op| op.data_lines == Lines::Four),
        })
    }

    /// Every chip has 03h for its OTP pages, unless it is set to NOR-style reads.
    pub(super) fn otp_read_op(&self) -> Op {
        match self.reference_op.data_lines {
            Lines::One => ops::READ,
            _ => self.reference_op,
        }
    }

    /// The least that the controller can transfer to get these columns.
    pub(crate) fn widen(&self, part: &Part, columns: Range<usize>) -> Range<usize> {
        let data = part.geometry.page_size;
        let all = part.geometry.raw_page_size();
        if self.page_engine {
            // What the core asks of it: the data, the OOB area, or both.
            let start = if columns.start < data { 0 } else { data };
            let end = if columns.end > data { all } else { data };
            return start..end;
        }
        let end = columns.end.min(all).next_multiple_of(ALIGN);
        let start = columns.start.min(end) / ALIGN * ALIGN;
        start..end
    }

    pub(super) fn show(&self, file: &SeqFile) {
        seq_print!(file, "clock\t{} Hz\n", self.clock);
        for (name, op) in [
            ("read", &self.read_op),
            ("load", &self.load_op),
            ("update", &self.update_op),
        ] {
            let hz = match u32::from(op.max_mhz) * 1_000_000 {
                0 => self.clock,
                ceiling => ceiling.min(self.clock),
            };
            seq_print!(
                file,
                "{name}\t{:02x}h 1-{}-{}, {} dummy clocks, {hz} Hz\n",
                op.opcode,
                op.address_lines as u8,
                op.data_lines as u8,
                op.dummy_clocks
            );
        }
    }
}
