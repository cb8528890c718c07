// SPDX-License-Identifier: GPL-2.0

//! The widest read and load commands that work on this board.
//!
//! The core goes by the device tree. But a line may be open, a controller may sample late or send
//! too many dummy clocks, and ECC notices none of that. So each command is compared with its
//! counterpart on one line.

use super::trials::{
    buffers_agree,
    TrialResult,
    Trials, //
};
use crate::{
    chip::{
        Buffer,
        ChipAccess, //
        Session,
    },
    parts::ops, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        EccEngine,
        Lines,
        Op, //
    },
    prelude::*, //
};

/// Where reads start, and where their patterns do. Both run to the end of the page's data.
///
/// The second read uses every address line. Its pattern lies across its 64th byte, after which some
/// boards lose one, even if the controller loads no more than 16 bytes at a time.
const COLUMNS: [(usize, usize); 2] = [(0, 0), (0x5a8, 0x5a8 + 56)];

/// The trial of a load is short, since a controller may split a long one without saying so.
const LOAD_LEN: usize = 16;

/// What the chip's cache register holds while reads are compared.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Pattern,
    /// For a chip whose loads do not read back. The page may be blank, which proves nothing.
    FirstPage,
    /// No comparison can be made.
    Nothing,
}

fn widen(session: &Session<'_, '_>, columns: Range<usize>) -> Range<usize> {
    let chip = session.chip();
    chip.interface().widen(chip.part(), columns)
}

/// The `chosen` command, and then the part's narrower ones.
fn from_chosen(ops: &[Option<Op>], chosen: Op) -> impl Iterator<Item = Op> + '_ {
    let ops = ops.iter().flatten().copied();
    ops.skip_while(move |op| *op != chosen)
}

/// The read on one line that the others are compared with: 0Bh, unless the part lacks it.
fn reference_read(access: &ChipAccess<'_, '_>) -> Op {
    let mut reads = access.chip().part().ops.read.into_iter().flatten();
    reads
        .find(|op| op.data_lines == Lines::One && access.dev().can_read(op))
        .unwrap_or(ops::READ)
}

impl Trials {
    fn load_pattern(
        &mut self,
        session: &mut Session<'_, '_>,
        load: &Op,
        columns: Range<usize>,
    ) -> Result<Range<usize>> {
        let columns = widen(session, columns);
        self.make_pattern(session, columns.clone())?;
        session.try_load_op(load, columns)
    }

    /// Whether what `load` sends reads back on one line. An op that the controller fails does not.
    fn load_works(&mut self, access: &mut ChipAccess<'_, '_>, load: &Op) -> bool {
        let reference = reference_read(access);
        let result = self.passes(access, &mut |trials, session| {
            let columns = trials.load_pattern(session, load, 0..LOAD_LEN)?;
            session.try_read_op(&reference, columns.clone(), Buffer::Copy)?;
            buffers_agree(session, columns)
        });
        result == Ok(true)
    }

    /// Whether `read` gives the same bytes as the read on one line.
    fn read_works(&mut self, access: &mut ChipAccess<'_, '_>, read: &Op, source: Source) -> bool {
        let reference = reference_read(access);
        let end = access.chip().part().geometry.page_size;
        let result = self.passes(access, &mut |trials, session| {
            for (start, pattern_start) in COLUMNS {
                if source == Source::Pattern {
                    trials.load_pattern(session, &ops::LOAD, pattern_start..end)?;
                } else {
                    session.read_page(0)?;
                }
                let columns = widen(session, start..end);
                session.try_read_op(&reference, columns.clone(), Buffer::Page)?;
                session.try_read_op(read, columns.clone(), Buffer::Copy)?;
                if !buffers_agree(session, columns)? {
                    return Ok(false);
                }
            }
            Ok(true)
        });
        result == Ok(true)
    }

    fn choose_source(&mut self, access: &mut ChipAccess<'_, '_>) -> Source {
        let interface = *access.chip().interface();
        // Such controllers depend on the core's own command sequences.
        if interface.engine == EccEngine::Host {
            return Source::Nothing;
        }
        if self.load_works(access, &ops::LOAD) {
            return Source::Pattern;
        }
        if self.read_works(access, &reference_read(access), Source::FirstPage) {
            return Source::FirstPage;
        }
        Source::Nothing
    }

    fn choose_read(&mut self, access: &mut ChipAccess<'_, '_>, source: Source) -> Result<Op> {
        let reads = access.chip().part().ops.read;
        let doubtful_io_reads = access.chip().part().quirks.unproven_io_reads;
        let chosen = access.chip().interface().read_op;
        self.read_op = match source {
            Source::Pattern => TrialResult::Passed,
            Source::FirstPage => TrialResult::Inconclusive,
            Source::Nothing => TrialResult::NotRun,
        };

        for read in from_chosen(&reads, chosen) {
            let needs_proof = doubtful_io_reads && read.address_lines != Lines::One;
            if !access.dev().can_read(&read) || (needs_proof && source != Source::Pattern) {
                continue;
            }
            if read.data_lines == Lines::One
                || source == Source::Nothing
                || self.read_works(access, &read, source)
            {
                return Ok(read);
            }
            // A command that the chip may lack says nothing against the board.
            if !needs_proof {
                self.read_op = TrialResult::Failed;
            }
        }
        access.dev().error(fmt!("no read command works\n"));
        Err(EIO)
    }

    fn choose_load(&mut self, access: &mut ChipAccess<'_, '_>, source: Source, read: Op) -> Op {
        let chosen = access.chip().interface().load_op;
        self.load_op = if source == Source::Nothing {
            TrialResult::NotRun
        } else if source == Source::FirstPage {
            TrialResult::Inconclusive
        } else if chosen.data_lines == Lines::One || self.load_works(access, &chosen) {
            TrialResult::Passed
        } else {
            TrialResult::Failed
        };

        // Without a trial, lines that have failed a read are not trusted with a load.
        let lines_are_suspect = self.load_op == TrialResult::Inconclusive
            && self.read_op == TrialResult::Failed
            && read.data_lines != Lines::Four;
        if self.load_op == TrialResult::Failed || lines_are_suspect {
            ops::LOAD
        } else {
            chosen
        }
    }

    /// Replaces the core's choice of commands where that does not work.
    pub(crate) fn choose_commands(&mut self, access: &mut ChipAccess<'_, '_>) -> Result {
        let chosen = *access.chip().interface();
        let source = self.choose_source(access);
        let read = self.choose_read(access, source)?;
        let load = self.choose_load(access, source, read);
        if read == chosen.read_op && load == chosen.load_op {
            return Ok(());
        }
        self.report_step_down(access, read, load);

        let update = match load == chosen.load_op {
            true => chosen.update_op,
            false => ops::UPDATE,
        };
        access.run(|session| session.use_ops(read, load, update))
    }

    fn report_step_down(&self, access: &ChipAccess<'_, '_>, read: Op, load: Op) {
        let chosen = access.chip().interface();
        let (kind, opcode) = if self.read_op == TrialResult::Failed {
            ("read", chosen.read_op.opcode)
        } else if self.load_op == TrialResult::Failed {
            ("load", chosen.load_op.opcode)
        } else {
            return access.dev().notice(fmt!(
                "read command {:02x}h is not proven here; using {:02x}h\n",
                chosen.read_op.opcode,
                read.opcode
            ));
        };

        let fewer_rx = read.data_lines != chosen.read_op.data_lines;
        let fewer_tx = read.address_lines != chosen.read_op.address_lines || load != chosen.load_op;
        let properties = match (fewer_rx, fewer_tx) {
            (true, true) => "spi-rx-bus-width and spi-tx-bus-width",
            (true, false) => "spi-rx-bus-width",
            (false, _) => "spi-tx-bus-width",
        };
        access.dev().warn(fmt!(
            "{kind} command {opcode:02x}h failed the read-back check; using {:02x}h and {:02x}h; check {properties}\n",
            read.opcode,
            load.opcode
        ));
    }
}
