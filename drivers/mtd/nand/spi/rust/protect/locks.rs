// SPDX-License-Identifier: GPL-2.0

//! Block locks, and freezing them.
//!
//! A chip locks one range, of a few sizes, at one of its ends. Updaters unlock single blocks, so the
//! driver keeps the user's set of locked blocks and refuses writes to all of them. The chip protects
//! the largest of its ranges that lies within that set. On a part without a known lock table, the
//! set has only the partitions with the `lock` property, and the chip protects none of it.

use super::{
    partitions,
    remapping, //
};
use crate::{
    chip::{
        ChipAccess,
        ChipState,
        Session, //
    },
    parts::{
        lock_table::BRWD,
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
    protection: Option<Protection>,
    /// For each block, whether the user wants it locked.
    wanted: KVec<bool>,
    /// For each block, whether it is in a partition with the `lock` property. Such a block can be
    /// locked whatever the chip can express.
    declared: KVec<bool>,
    /// The range of the last new lock, which the chip could express exactly. An updater may unlock
    /// its blocks and lock them again, in any order.
    relockable: Range<u32>,
}

/// What a request does to the set of locked blocks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Request {
    Unlock,
    /// It locks blocks that are locked, or were until an updater opened them.
    Relock,
    /// It adds blocks, and the chip has to protect exactly the result.
    NewLock,
}

fn covers(outer: &Range<u32>, inner: &Range<u32>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// For each block, whether it is in a partition with the `lock` property.
fn declared_blocks(access: &ChipAccess<'_, '_>) -> Result<KVec<bool>> {
    let geometry = access.chip().part().geometry;
    let mut declared = KVec::zeroed(geometry.blocks as usize, GFP_KERNEL)?;
    // There the core makes such partitions read-only.
    if !remapping::is_remapped(access.dev()) {
        partitions::for_each(access.dev(), &geometry, &mut |node, blocks| {
            if node.has(c"lock") {
                fill(&mut declared, &blocks, true);
            }
        });
    }
    Ok(declared)
}

fn fill(flags: &mut [bool], blocks: &Range<u32>, value: bool) {
    let blocks = blocks.start as usize..blocks.end as usize;
    flags.get_mut(blocks).unwrap_or_default().fill(value);
}

impl Locks {
    /// Unlocks all but the partitions that the device tree wants locked, in one step.
    pub(crate) fn new(access: &mut ChipAccess<'_, '_>) -> Result<Self> {
        let mut locks = Self {
            protection: access.chip().part().protection,
            wanted: declared_blocks(access)?,
            declared: declared_blocks(access)?,
            relockable: 0..0,
        };
        let bits = locks.bp_bits_within(&|&block| locks.wants(block));

        access.run(|session| {
            let found = session.write_lock(locks.register(bits))?;
            let is_frozen = match locks.protection {
                Some(_) => locks.range(found) != locks.range(bits),
                None => found != 0,
            };
            if is_frozen {
                session
                    .dev()
                    .warn(fmt!("the block locks are frozen at {found:02x}h\n"));
            }
            if !locks.chip_confirms(session)? {
                // Blocks that are locked without our knowing would fail like worn ones.
                session.write_lock(locks.register(0))?;
            }
            Ok(())
        })?;

        // What a bootloader has frozen is wanted too.
        locks.relockable = locks.hw_range(access.chip());
        fill(&mut locks.wanted, &locks.relockable, true);
        locks.report_unprotected(access);
        Ok(locks)
    }

    /// Whether there is any block that the user can lock.
    pub(crate) fn are_offered(&self) -> bool {
        self.protection.is_some() || self.declared.contains(&true)
    }

    /// The lock register for these range bits.
    fn register(&self, bits: u8) -> u8 {
        self.protection.map_or(0, |p| p.register(bits))
    }

    fn blocks(&self) -> u32 {
        self.wanted.len() as u32
    }

    /// The blocks that a value of the lock register protects.
    fn range(&self, register: u8) -> Range<u32> {
        self.protection
            .map_or(0..0, |p| p.table.decode(register, self.blocks()))
    }

    /// The blocks that the chip protects.
    fn hw_range(&self, chip: &ChipState) -> Range<u32> {
        self.range(chip.lock_register())
    }

    fn wants(&self, block: u32) -> bool {
        self.wanted.get(block as usize) == Some(&true)
    }

    fn is_declared(&self, block: u32) -> bool {
        self.declared.get(block as usize) == Some(&true)
    }

    pub(crate) fn is_locked(&self, chip: &ChipState, block: u32) -> bool {
        self.wants(block) || self.hw_range(chip).contains(&block)
    }

    /// How many locked blocks the chip does not protect.
    fn unprotected(&self, chip: &ChipState) -> usize {
        let hw_range = self.hw_range(chip);
        (0..self.blocks())
            .filter(|&block| self.wants(block) && !hw_range.contains(&block))
            .count()
    }

    fn report_unprotected(&self, access: &ChipAccess<'_, '_>) {
        match self.unprotected(access.chip()) {
            0 => {}
            count => access
                .dev()
                .notice(fmt!("only the driver protects {count} locked blocks\n")),
        }
    }

    /// Whether the chip agrees with our reading of its register, on both sides of each boundary.
    fn chip_confirms(&self, session: &mut Session<'_, '_>) -> Result<bool> {
        let register = session.chip().lock_register();
        let locked = self.range(register);
        let last = self.blocks() - 1;
        let samples = [
            0,
            locked.start.saturating_sub(1),
            locked.start,
            locked.end.saturating_sub(1),
            locked.end.min(last),
            last,
        ];
        for block in samples {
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

    /// Changes the lock register to `wanted`, or leaves it as it was.
    ///
    /// If the chip reads that value differently, it gets `fallback`; with none, that is an error.
    fn set_register(
        &self,
        access: &mut ChipAccess<'_, '_>,
        wanted: u8,
        fallback: Option<u8>,
    ) -> Result {
        let before = access.chip().lock_register();
        let accepted = access.run(|session| {
            if session.write_lock(wanted)? != wanted {
                session.dev().error(fmt!("the block locks are frozen\n"));
                return Err(EPERM);
            }
            if self.chip_confirms(session)? {
                return Ok(true);
            }
            match fallback {
                Some(fallback) => Ok(session.write_lock(fallback)? == fallback),
                None => {
                    session.write_lock(before)?;
                    Ok(false)
                }
            }
        })?;
        if accepted {
            Ok(())
        } else {
            Err(EIO)
        }
    }

    /// The chip's lock register with other range bits.
    fn register_with(&self, chip: &ChipState, bits: u8) -> u8 {
        let mask = self.protection.map_or(0, |p| p.table.mask());
        (chip.lock_register() & !mask) | self.register(bits)
    }

    fn classify(&self, blocks: &Range<u32>, lock: bool) -> Request {
        if !lock {
            return Request::Unlock;
        }
        let is_known = |block| {
            self.wants(block) || self.is_declared(block) || self.relockable.contains(&block)
        };
        if blocks.clone().all(is_known) {
            Request::Relock
        } else {
            Request::NewLock
        }
    }

    /// The range bits for the largest of the chip's ranges in which every block `is_locked`.
    fn bp_bits_within(&self, is_locked: &dyn Fn(&u32) -> bool) -> u8 {
        let all = self.blocks();
        let from_start = (0..all).take_while(is_locked).count() as u32;
        let from_end = (0..all).rev().take_while(is_locked).count() as u32;
        let fits = |range: &Range<u32>| range.end <= from_start || range.start >= all - from_end;
        let best = self.protection.and_then(|p| p.table.largest(all, &fits));
        best.unwrap_or(0)
    }

    /// Fails unless `range` has every block that `is_locked`, the declared ones aside, and names the
    /// nearest ranges.
    fn check_exact(
        &self,
        access: &ChipAccess<'_, '_>,
        range: &Range<u32>,
        is_locked: &dyn Fn(&u32) -> bool,
    ) -> Result {
        let table = self.protection.ok_or(EOPNOTSUPP)?.table;
        let all = self.blocks();
        let is_held = |block| range.contains(&block) || self.is_declared(block);
        if (0..all).filter(is_locked).all(is_held) {
            return Ok(());
        }
        let first = (0..all).find(is_locked).unwrap_or(0);
        let last = (0..all).rfind(is_locked).unwrap_or(0);
        let larger = table.around(all, &(first..last + 1));
        access.dev().error(fmt!(
            "the chip cannot lock just that; the nearest ranges are {} blocks from {} and {} from {}\n",
            range.len(),
            range.start,
            larger.len(),
            larger.start
        ));
        Err(EINVAL)
    }

    /// Locks or unlocks exactly these blocks.
    pub(crate) fn change(
        &mut self,
        access: &mut ChipAccess<'_, '_>,
        blocks: Range<u32>,
        lock: bool,
    ) -> Result {
        if lock {
            remapping::check_lock_holds(access.dev())?;
        }
        let request = self.classify(&blocks, lock);
        if request == Request::Unlock {
            if !blocks
                .clone()
                .any(|block| self.is_locked(access.chip(), block))
            {
                return Ok(());
            }
            if self.frozen(access.chip()) == Freeze::PowerCycle {
                access.dev().error(fmt!("the block locks are frozen\n"));
                return Err(EPERM);
            }
        }

        let will_be_locked = |block: &u32| match blocks.contains(block) {
            true => lock,
            false => self.wants(*block),
        };
        let bits = self.bp_bits_within(&will_be_locked);
        let range = self.range(bits);
        if request == Request::NewLock {
            self.check_exact(access, &range, &will_be_locked)?;
        }

        let range_moves = range != self.hw_range(access.chip());
        if range_moves {
            // An updater must get through, even if the driver alone then protects the other blocks.
            let fallback = match request {
                Request::NewLock => None,
                Request::Unlock | Request::Relock => Some(self.register_with(access.chip(), 0)),
            };
            self.set_register(access, self.register_with(access.chip(), bits), fallback)?;
        }

        fill(&mut self.wanted, &blocks, lock);
        match request {
            Request::NewLock => self.relockable = range,
            Request::Unlock if covers(&blocks, &self.relockable) => self.relockable = 0..0,
            Request::Unlock if range_moves => self.report_unprotected(access),
            Request::Unlock | Request::Relock => {}
        }
        Ok(())
    }

    pub(crate) fn frozen(&self, chip: &ChipState) -> Freeze {
        let Some(protection) = self.protection else {
            return Freeze::None;
        };
        if protection.lock_down && chip.is_locked_down() {
            Freeze::PowerCycle
        } else if chip.lock_register() & BRWD != 0 {
            Freeze::WriteProtect
        } else {
            Freeze::None
        }
    }

    pub(crate) fn freeze(&self, access: &mut ChipAccess<'_, '_>, how: Freeze) -> Result {
        let protection = self.protection.ok_or(EOPNOTSUPP)?;
        let now = self.frozen(access.chip());
        if now == how {
            return Ok(());
        }
        if now == Freeze::PowerCycle {
            return Err(EPERM);
        }
        let lock = access.chip().lock_register();
        match how {
            Freeze::None => return self.set_register(access, lock & !BRWD, None),
            Freeze::WriteProtect => self.freeze_by_pin(access)?,
            Freeze::PowerCycle if protection.lock_down => Self::lock_down(access)?,
            Freeze::PowerCycle => return Err(EOPNOTSUPP),
        }
        self.report_unprotected(access);
        Ok(())
    }

    fn freeze_by_pin(&self, access: &mut ChipAccess<'_, '_>) -> Result {
        if access.chip().interface().four_lines {
            access
                .dev()
                .error(fmt!("WP# protects nothing while it is a data line\n"));
            return Err(EOPNOTSUPP);
        }
        self.set_register(access, access.chip().lock_register() | BRWD, None)
    }

    fn lock_down(access: &mut ChipAccess<'_, '_>) -> Result {
        if !access.run(|session| session.lock_down())? {
            return Err(EIO);
        }
        Ok(())
    }

    pub(crate) fn show(&self, chip: &ChipState, file: &SeqFile) {
        match self.hw_range(chip) {
            hw_range if hw_range.is_empty() => seq_print!(file, "locked\tnone\n"),
            hw_range => seq_print!(
                file,
                "locked\tblocks {}-{}\n",
                hw_range.start,
                hw_range.end - 1
            ),
        }
        let count = self.unprotected(chip);
        seq_print!(file, "refused\t{count} more blocks\n");
    }
}
