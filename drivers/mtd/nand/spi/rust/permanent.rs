// SPDX-License-Identifier: GPL-2.0

//! Protection that lasts for the life of the chip.
//!
//! Only a confirmed write to sysfs gets here, and only if Kconfig allows it.

use crate::{
    flash::Flash,
    ops,
    otp::{
        self,
        Fuse, //
    },
    part::OtpLockState, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine, //
    },
    prelude::*, //
};

const GROUP_BLOCKS: u32 = 4;

impl Flash {
    fn groups(&self) -> u32 {
        (self.part.protection).map_or(0, |p| p.permanent_groups.into())
    }

    /// How many blocks, from the first, the user may protect.
    pub(crate) fn permanent_blocks(&self) -> u32 {
        if cfg!(CONFIG_MTD_SPI_NAND_RUST_PERMANENT_LOCK) && self.engine != EccEngine::Host {
            self.groups() * GROUP_BLOCKS
        } else {
            0
        }
    }

    pub(crate) fn is_permanent(&self, block: u32) -> bool {
        (self.permanent.checked_shr(block / GROUP_BLOCKS)).is_some_and(|groups| groups & 1 != 0)
    }

    /// Learns which groups are protected, from a chip that can tell.
    pub(crate) fn find_permanent(&mut self, dev: &mut Device<'_>) -> Result {
        for group in 0..self.groups() {
            let status = self.block_status(dev, group * GROUP_BLOCKS)?;
            if status.is_some_and(|status| !status.not_permanent()) {
                self.permanent |= 1 << group;
            }
        }
        Ok(())
    }

    /// Whether the chip is known to ignore further protection.
    fn permanent_is_disabled(&mut self, dev: &mut Device<'_>) -> Result<bool> {
        match self.part.otp.map(|otp| otp.lock_state) {
            Some(OtpLockState::StatePage) => self.fuse_is_blown(dev, Fuse::NoPermanent),
            _ => Ok(false),
        }
    }

    fn protect_group(&mut self, dev: &mut Device<'_>, group: u32) -> Result {
        self.loaded = None;
        otp::burn(dev, &ops::PROTECT, group << 8)?;
        match self.block_status(dev, group * GROUP_BLOCKS)? {
            Some(status) if status.not_permanent() => Err(EPERM),
            _ => {
                self.permanent |= 1 << group;
                Ok(())
            }
        }
    }

    pub(crate) fn protect_permanently(
        &mut self,
        dev: &mut Device<'_>,
        blocks: Range<u32>,
    ) -> Result {
        let limit = self.permanent_blocks();
        if limit == 0 {
            return Err(EOPNOTSUPP);
        }
        if (blocks.start | blocks.end) % GROUP_BLOCKS != 0 || blocks.end > limit {
            dev_err!(
                dev,
                "permanent protection takes whole groups of 4 among the first {limit} blocks\n"
            );
            return Err(EINVAL);
        }
        if self.run(dev, Self::permanent_is_disabled)? {
            dev_err!(dev, "permanent protection is disabled on this chip\n");
            return Err(EPERM);
        }
        self.run(dev, |this, dev| {
            // An earlier attempt may have worked and still failed. A repeat is forbidden.
            this.find_permanent(dev)?;
            for group in blocks.start / GROUP_BLOCKS..blocks.end / GROUP_BLOCKS {
                if !this.is_permanent(group * GROUP_BLOCKS) {
                    this.protect_group(dev, group)?;
                }
            }
            Ok(())
        })
        .inspect_err(|_| {
            // A group may be protected in spite of the error, and must not then pass for worn.
            let _ = self.run(dev, Self::find_permanent);
        })?;
        let Range { start, end } = blocks;
        dev_notice!(
            dev,
            "{} blocks from {start} are protected for good\n",
            end - start
        );
        Ok(())
    }

    pub(crate) fn disable_permanent_protection(&mut self, dev: &mut Device<'_>) -> Result {
        if self.permanent_blocks() == 0 {
            return Err(EOPNOTSUPP);
        }
        self.run(dev, |this, dev| {
            if this.permanent_is_disabled(dev)? {
                return Ok(());
            }
            this.blow_fuse(dev, Fuse::NoPermanent)
        })
    }
}
