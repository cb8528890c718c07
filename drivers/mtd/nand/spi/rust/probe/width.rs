// SPDX-License-Identifier: GPL-2.0

//! The widest read and load commands that work on this board.
//!
//! The core goes by the device tree. But a line may be open, a controller may sample late or send
//! too many dummy clocks, and ECC notices none of that. Nor need a chip take the reads on one line
//! as its datasheet has them. So the narrowest read that returns a pattern which was loaded becomes
//! the reference, and the wider ones are compared with it.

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

/// The trial of a load is short, since a controller may split a long one without saying so. Its
/// column shows a read whose address is misunderstood.
const LOAD_COLUMNS: Range<usize> = 0x5a0..0x5b0;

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

/// The reads that can be the reference, narrowest first. They send their address on one line.
fn plain_reads(access: &ChipAccess<'_, '_>) -> [Option<Op>; 4] {
    let [_, x4, _, x2, fast, slow] = access.chip().part().ops.read;
    [fast, slow, x2, x4].map(|op| op.filter(|op| access.dev().can_read(op)))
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

    /// Whether `read` returns what `load` has sent.
    fn reads_back(&mut self, access: &mut ChipAccess<'_, '_>, load: &Op, read: &Op) -> bool {
        self.works(access, &mut |trials, session| {
            let columns = trials.load_pattern(session, load, LOAD_COLUMNS)?;
            session.try_read_op(read, columns.clone(), Buffer::Copy)?;
            buffers_agree(session, columns)
        })
    }

    /// Whether `read` gives the same bytes as the reference.
    fn read_works(&mut self, access: &mut ChipAccess<'_, '_>, read: &Op, source: Source) -> bool {
        let reference = access.chip().interface().reference_op;
        let end = access.chip().part().geometry.page_size;
        self.works(access, &mut |trials, session| {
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
        })
    }

    /// Finds the reference, and what it can be compared on.
    fn choose_source(&mut self, access: &mut ChipAccess<'_, '_>) -> Result<Source> {
        // Such controllers depend on the core's own command sequences.
        if access.chip().interface().engine == EccEngine::Host {
            return Ok(Source::Nothing);
        }
        let mut reads = plain_reads(access).into_iter().flatten();
        let narrowest = reads.clone().next().unwrap_or(ops::READ);
        if let Some(read) = reads.find(|read| self.reads_back(access, &ops::LOAD, read)) {
            access.use_reference_op(read);
            return Ok(Source::Pattern);
        }

        // To any other chip this is a read from another column.
        if self.reads_back(access, &ops::LOAD, &ops::READ_NOR) {
            access.dev().error(fmt!(
                "the chip is set to NOR-style reads on one line; it needs spi-rx-bus-width = <2> or <4>\n"
            ));
            return Err(EIO);
        }
        access.use_reference_op(narrowest);
        Ok(
            match self.read_works(access, &narrowest, Source::FirstPage) {
                true => Source::FirstPage,
                false => Source::Nothing,
            },
        )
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
            if read == access.chip().interface().reference_op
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
        let reference = access.chip().interface().reference_op;
        self.load_op = if source == Source::Nothing {
            TrialResult::NotRun
        } else if source == Source::FirstPage {
            TrialResult::Inconclusive
        } else if chosen.data_lines == Lines::One || self.reads_back(access, &chosen, &reference) {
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
        let source = self.choose_source(access)?;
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
