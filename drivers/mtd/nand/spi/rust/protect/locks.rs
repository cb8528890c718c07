// SPDX-License-Identifier: GPL-2.0

//! Block locks, and freezing them.
//!
//! A chip locks one range, of a few sizes. Updaters unlock single blocks, so the driver keeps the
//! user's set of locked blocks, refuses all of them, and has the chip protect what it can.

use super::partitions;
use crate::{
    chip::{
        Chip,
        Session, //
        Target,
    },
    parts::{
        lock_table::WRITE_DISABLE,
        part::Protection, //
    }, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::Freeze,
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

pub(crate) struct Locks {
    protection: Protection,
    /// For each block, whether the user wants it locked.
    wanted: KVec<bool>,
    /// The range that was last locked exactly. Its blocks may be locked again in any order.
    span: Range<u32>,
}

fn covers(outer: &Range<u32>, inner: &Range<u32>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Locks {
    /// Unlocks all but the partitions that the device tree wants locked, in one step.
    pub(crate) fn new(target: &mut Target<'_, '_>, protection: Protection) -> Result<Self> {
        let geometry = target.chip().part().geometry;
        let partitions = partitions::Locked::read(target.dev().node().as_ref(), &geometry)?;
        let bits = partitions.best_setting(protection.table, geometry.blocks);
        let mut locks = Self {
            protection,
            wanted: KVec::zeroed(geometry.blocks as usize, GFP_KERNEL)?,
            span: 0..0,
        };

        target.run(|session| {
            let found = session.write_lock(protection.register(bits))?;
            if locks.range(found) != locks.range(bits) {
                (session.dev()).warn(fmt!("the block locks are frozen at {found:02x}h\n"));
            }
            if !locks.chip_confirms(session)? {
                // Blocks that are locked without our knowing would fail like worn ones.
                session.write_lock(protection.register(0))?;
            }
            Ok(())
        })?;

        // What a bootloader has frozen is wanted too.
        let (asked, held) = (locks.range(bits), locks.held(target.chip()));
        locks.set(&asked, true);
        locks.set(&held, true);
        locks.report_unprotected(target);
        locks.span = if covers(&held, &asked) { held } else { asked };
        for partition in partitions.outside(&locks.span) {
            target.dev().warn(fmt!(
                "the chip cannot lock just the partition at {:#x}-{:#x}; it is writable\n",
                partition.start,
                partition.end
            ));
        }
        Ok(locks)
    }

    fn blocks(&self) -> u32 {
        self.wanted.len() as u32
    }

    /// The blocks that a value of the lock register protects.
    fn range(&self, register: u8) -> Range<u32> {
        self.protection.table.decode(register, self.blocks())
    }

    /// The blocks that the chip protects.
    fn held(&self, chip: &Chip) -> Range<u32> {
        self.range(chip.lock())
    }

    fn wants(&self, block: u32) -> bool {
        self.wanted.get(block as usize) == Some(&true)
    }

    fn set(&mut self, blocks: &Range<u32>, lock: bool) {
        let blocks = blocks.start as usize..blocks.end as usize;
        self.wanted.get_mut(blocks).unwrap_or_default().fill(lock);
    }

    pub(crate) fn has(&self, chip: &Chip, block: u32) -> bool {
        self.wants(block) || self.held(chip).contains(&block)
    }

    /// How many locked blocks the chip does not protect.
    fn unprotected(&self, chip: &Chip) -> usize {
        let held = self.held(chip);
        (0..self.blocks())
            .filter(|&block| self.wants(block) && !held.contains(&block))
            .count()
    }

    fn report_unprotected(&self, target: &Target<'_, '_>) {
        match self.unprotected(target.chip()) {
            0 => {}
            count => {
                (target.dev()).notice(fmt!("only the driver protects {count} locked blocks\n"))
            }
        }
    }

    /// Whether the chip agrees with our reading of its register, on both sides of each boundary.
    fn chip_confirms(&self, session: &mut Session<'_, '_>) -> Result<bool> {
        let (register, last) = (session.chip().lock(), self.blocks() - 1);
        let locked @ Range { start, end } = &self.range(register);
        let (before, final_one) = (start.saturating_sub(1), end.saturating_sub(1));
        for block in [0, before, *start, final_one, *end, last] {
            let block = block.min(last);
            let status = session.block_status(block)?;
            if status.is_some_and(|status| status.unlocked() == locked.contains(&block)) {
                session.dev().error(fmt!(
                    "with lock register {register:02x}h, the chip disagrees about block {block}\n"
                ));
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Changes the lock register to `wanted`, or leaves it as it was. A chip that reads the value
    /// differently is unlocked if the driver may stand in for it.
    fn set_register(&self, target: &mut Target<'_, '_>, wanted: u8, stand_in: bool) -> Result {
        let before = target.chip().lock();
        let accepted = target.run(|session| {
            if session.write_lock(wanted)? != wanted {
                session.dev().error(fmt!("the block locks are frozen\n"));
                return Err(EPERM);
            }
            if self.chip_confirms(session)? {
                return Ok(true);
            }
            if stand_in {
                let open = self.register(wanted, 0);
                return Ok(session.write_lock(open)? == open);
            }
            session.write_lock(before)?;
            Ok(false)
        })?;
        accepted.then_some(()).ok_or(EIO)
    }

    /// The lock register `now` with other range bits.
    fn register(&self, now: u8, bits: u8) -> u8 {
        (now & !self.protection.table.mask()) | self.protection.register(bits)
    }

    /// Locks or unlocks exactly these blocks.
    pub(crate) fn change(
        &mut self,
        target: &mut Target<'_, '_>,
        blocks: Range<u32>,
        lock: bool,
    ) -> Result {
        if !lock && !blocks.clone().any(|block| self.has(target.chip(), block)) {
            return Ok(());
        }

        // The chip gets the largest of its ranges that has no open block in it.
        let (table, all) = (self.protection.table, self.blocks());
        let after = |block: &u32| match blocks.contains(block) {
            true => lock,
            false => self.wants(*block),
        };
        let low = 0..(0..all).take_while(after).count() as u32;
        let high = all - (0..all).rev().take_while(after).count() as u32..all;
        let fits = |range: &Range<u32>| covers(&low, range) || covers(&high, range);
        let bits = table.largest(all, &fits).unwrap_or(0);
        let range = self.range(bits);

        let is_new = lock && !covers(&self.span, &blocks) && !blocks.clone().all(|b| self.wants(b));
        if is_new && range.len() != (0..all).filter(after).count() {
            let (first, last) = ((0..all).find(after), (0..all).rfind(after));
            let larger = table.around(all, &(first.unwrap_or(0)..last.unwrap_or(0) + 1));
            target.dev().error(fmt!(
                "the chip cannot lock just that; the nearest ranges are {} blocks from {} and {} from {}\n",
                range.len(),
                range.start,
                larger.len(),
                larger.start
            ));
            return Err(EINVAL);
        }

        let moves = range != self.held(target.chip());
        if moves {
            self.set_register(target, self.register(target.chip().lock(), bits), !is_new)?;
        } else if !lock && self.frozen(target.chip()) == Freeze::PowerCycle {
            return Err(EPERM);
        }
        self.set(&blocks, lock);
        if is_new {
            self.span = range;
        } else if !lock && covers(&blocks, &self.span) {
            self.span = 0..0;
        } else if !lock && moves {
            self.report_unprotected(target);
        }
        Ok(())
    }

    pub(crate) fn frozen(&self, chip: &Chip) -> Freeze {
        if self.protection.lock_down && chip.is_locked_down() {
            Freeze::PowerCycle
        } else if chip.lock() & WRITE_DISABLE != 0 {
            Freeze::WriteProtect
        } else {
            Freeze::None
        }
    }

    pub(crate) fn freeze(&self, target: &mut Target<'_, '_>, how: Freeze) -> Result {
        let (lock, wp_carries_data) = (target.chip().lock(), target.chip().interface().four_lines);
        match (self.frozen(target.chip()), how) {
            (now, _) if now == how => return Ok(()),
            (Freeze::PowerCycle, _) => Err(EPERM),
            (_, Freeze::None) => return self.set_register(target, lock & !WRITE_DISABLE, false),
            (_, Freeze::WriteProtect) if wp_carries_data => {
                (target.dev()).error(fmt!("WP# protects nothing while it is a data line\n"));
                Err(EOPNOTSUPP)
            }
            (_, Freeze::WriteProtect) => self.set_register(target, lock | WRITE_DISABLE, false),
            (_, Freeze::PowerCycle) if !self.protection.lock_down => Err(EOPNOTSUPP),
            (_, Freeze::PowerCycle) => {
                let frozen = target.run(|session| session.lock_down())?;
                frozen.then_some(()).ok_or(EIO)
            }
        }?;
        self.report_unprotected(target);
        Ok(())
    }

    /// Prints the state of a chip's locks, which a part without a known table does not have.
    pub(crate) fn show(locks: Option<&Self>, chip: &Chip, file: &SeqFile) {
        match locks.map_or(0..0, |locks| locks.held(chip)) {
            held if held.is_empty() => seq_print!(file, "locked\tnone\n"),
            held => seq_print!(file, "locked\tblocks {}-{}\n", held.start, held.end - 1),
        }
        let count = locks.map_or(0, |locks| locks.unprotected(chip));
        seq_print!(file, "refused\t{count} more blocks\n");
    }
}
