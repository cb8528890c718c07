// SPDX-License-Identifier: GPL-2.0

//! Protection that lasts for the life of the chip.
//!
//! Only a confirmed write to sysfs changes it, and only if Kconfig allows that.

use super::remapping;
use crate::chip::{
    ChipAccess,
    ChipState,
    Fuse,
    Session, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::EccEngine,
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

const GROUP_BLOCKS: u32 = 4;

pub(crate) struct Permanent {
    /// A bit for each group of blocks that is known to be protected.
    protected: u16,
}

fn groups(chip: &ChipState) -> u32 {
    chip.part()
        .protection
        .map_or(0, |p| p.permanent_groups.into())
}

impl Permanent {
    pub(crate) fn new(access: &mut ChipAccess<'_, '_>) -> Result<Self> {
        let mut permanent = Self { protected: 0 };
        if groups(access.chip()) > 0 {
            permanent.refresh(access)?;
        }
        Ok(permanent)
    }

    /// How many blocks, from the first, the user may protect.
    pub(crate) fn limit(chip: &ChipState) -> u32 {
        if cfg!(CONFIG_MTD_SPI_NAND_RUST_PERMANENT_LOCK)
            && chip.interface().engine != EccEngine::Host
        {
            groups(chip) * GROUP_BLOCKS
        } else {
            0
        }
    }

    pub(crate) fn has(&self, block: u32) -> bool {
        let group = block / GROUP_BLOCKS;
        group < u16::BITS && self.protected & (1 << group) != 0
    }

    /// Fails if some of the blocks, which the user wants unlocked, never will be.
    pub(crate) fn check_unlocked(
        &self,
        access: &ChipAccess<'_, '_>,
        mut blocks: Range<u32>,
    ) -> Result {
        if blocks.any(|block| self.has(block)) {
            access
                .dev()
                .error(fmt!("some of these blocks are protected for good\n"));
            return Err(EPERM);
        }
        Ok(())
    }

    /// Learns which groups are protected, from a chip that can tell.
    fn refresh(&mut self, access: &mut ChipAccess<'_, '_>) -> Result {
        self.protected |= access.run(|session| {
            let mut protected = 0;
            for group in 0..groups(session.chip()) {
                let status = session.block_status(group * GROUP_BLOCKS)?;
                protected |= u16::from(status.is_some_and(|s| !s.not_permanent())) << group;
            }
            Ok(protected)
        })?;
        Ok(())
    }

    /// Whether the chip ignores further protection, if it can tell.
    fn is_disabled(access: &mut ChipAccess<'_, '_>) -> Result<Option<bool>> {
        access.run(|session| session.fuse_is_blown(Fuse::NoPermanent))
    }

    fn protect_group(session: &mut Session<'_, '_>, group: u32) -> Result {
        // An earlier attempt may have worked in spite of its mishap. The EM73C forbids a repeat.
        let status = session.block_status(group * GROUP_BLOCKS)?;
        if status.is_some_and(|status| !status.not_permanent()) {
            return Ok(());
        }
        session.protect_group(group)?;
        match session.block_status(group * GROUP_BLOCKS)? {
            Some(status) if status.not_permanent() => Err(EPERM),
            _ => Ok(()),
        }
    }

    pub(crate) fn protect(
        &mut self,
        access: &mut ChipAccess<'_, '_>,
        blocks: Range<u32>,
    ) -> Result {
        let limit = Self::limit(access.chip());
        let Range { start, end } = blocks;
        if limit == 0 {
            return Err(EOPNOTSUPP);
        }
        remapping::check_lock_holds(access.dev())?;
        let whole_groups = start % GROUP_BLOCKS == 0 && end % GROUP_BLOCKS == 0;
        if !whole_groups || start > end || end > limit {
            access.dev().error(fmt!(
                "permanent protection takes whole groups of 4 among the first {limit} blocks\n"
            ));
            return Err(EINVAL);
        }
        if Self::is_disabled(access)? == Some(true) {
            access
                .dev()
                .error(fmt!("permanent protection is disabled on this chip\n"));
            return Err(EPERM);
        }

        for group in start / GROUP_BLOCKS..end / GROUP_BLOCKS {
            if self.has(group * GROUP_BLOCKS) {
                continue;
            }
            if let Err(error) = access.run(|s| Self::protect_group(s, group)) {
                // The group may be protected in spite of the error, and must not pass for worn.
                let _ = self.refresh(access);
                return Err(error);
            }
            self.protected |= 1 << group;
        }
        let count = end - start;
        let answer = access.run(|session| session.block_status(start));
        let outcome = match answer {
            Ok(Some(status)) if !status.not_permanent() => "are protected for good",
            _ => "were sent the command to protect them, but the chip cannot confirm it",
        };
        access
            .dev()
            .notice(fmt!("{count} blocks from {start} {outcome}\n"));
        Ok(())
    }

    /// Makes the chip refuse any more protection.
    pub(crate) fn disable(access: &mut ChipAccess<'_, '_>) -> Result {
        if Self::limit(access.chip()) == 0 {
            return Err(EOPNOTSUPP);
        }
        if Self::is_disabled(access)? == Some(true) {
            return Ok(());
        }
        access.run(|session| session.blow_fuse(Fuse::NoPermanent))?;
        if Self::is_disabled(access)? == Some(false) {
            access
                .dev()
                .error(fmt!("the chip has not disabled permanent protection\n"));
            return Err(EIO);
        }
        Ok(())
    }

    pub(crate) fn show(&self, file: &SeqFile) {
        seq_print!(file, "permanent\tgroups {:#06x}\n", self.protected);
    }
}
