// SPDX-License-Identifier: GPL-2.0

//! Block locks, and freezing them.

use crate::{
    flash::{
        uses_four_lines,
        Flash, //
    },
    lock_table::{
        self,
        WRITE_DISABLE, //
    },
    ops,
    partitions,
    regs::{
        self,
        Config, //
    }, //
};
use core::ops::Range;
use kernel::{
    bitfield,
    mtd::spinand::{
        Device,
        EccEngine,
        Features,
        Freeze, //
    },
    prelude::*, //
};

/// Where any of the datasheets has a block protect bit.
const ANY_BLOCK_PROTECT: u8 = 0x78;

bitfield! {
    /// The answer to command 7Ah.
    pub(crate) struct BlockStatus(u8) {
        3:3 not_permanent => bool;
        2:2 unlocked => bool;
    }
}

impl Flash {
    /// The blocks that a value of the lock register protects.
    #[inline(never)]
    pub(crate) fn locked_by(&self, register: u8) -> Range<u32> {
        let blocks = self.part.geometry.blocks;
        (self.part.protection).map_or(0..0, |p| p.table.decode(register, blocks))
    }

    /// Whether a part with no known lock table has kept some of its block protect bits.
    pub(crate) fn has_unknown_locks(&self) -> bool {
        self.part.protection.is_none() && self.lock & ANY_BLOCK_PROTECT != 0
    }

    pub(crate) fn all_locked(&self, mut blocks: Range<u32>) -> bool {
        if self.is_adrift() {
            return true;
        }
        let locked = self.locked_by(self.lock);
        blocks.all(|block| locked.contains(&block) || self.is_permanent(block))
    }

    /// Asks the chip how a block is protected, if it can be asked.
    pub(crate) fn block_status(
        &self,
        dev: &mut Device<'_>,
        block: u32,
    ) -> Result<Option<BlockStatus>> {
        if !self.part.protection.is_some_and(|p| p.status_command)
            || self.engine == EccEngine::Host
            || !dev.can_read(&ops::PROTECTION_STATUS)
        {
            return Ok(None);
        }
        dev.read(&ops::PROTECTION_STATUS, self.part.first_row(block), 0..1)?;
        Ok(dev.buffer().first().copied().map(BlockStatus::from))
    }

    /// Whether the chip agrees with our reading of `register`, on both sides of each boundary.
    fn chip_confirms(&self, dev: &mut Device<'_>, register: u8) -> Result<bool> {
        let (locked, last) = (self.locked_by(register), self.part.geometry.blocks - 1);
        let Range { start, end } = locked;
        for block in [
            0,
            start.saturating_sub(1),
            start,
            end.saturating_sub(1),
            end,
            last,
        ] {
            let block = block.min(last);
            let status = self.block_status(dev, block)?;
            if status.is_some_and(|status| status.unlocked() == locked.contains(&block)) {
                dev_err!(
                    dev,
                    "with lock register {register:02x}h, the chip disagrees about block {block}\n"
                );
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Writes the lock register if it differs, and returns what it then holds.
    pub(crate) fn write_lock(&self, dev: &mut Device<'_>, wanted: u8) -> Result<u8> {
        let found = dev.read_register(regs::LOCK)?;
        if found == wanted {
            return Ok(found);
        }
        let enable = self.part.protection.map_or(0, |p| p.enable);
        if found & enable != enable {
            dev.write_register(regs::LOCK, found | enable)?;
        }
        dev.write_register(regs::LOCK, wanted)?;
        dev.read_register(regs::LOCK)
    }

    /// Writes the lock register, and makes do with a warning if the bits in `mask` do not follow.
    pub(crate) fn adopt_lock(&mut self, dev: &mut Device<'_>, wanted: u8, mask: u8) -> Result {
        self.lock = self.write_lock(dev, wanted)?;
        if self.lock & mask != wanted & mask {
            dev_warn!(dev, "the block locks are frozen at {:02x}h\n", self.lock);
        }
        Ok(())
    }

    /// Changes the lock register to `wanted`, or leaves it as it was.
    fn set_lock_register(&mut self, dev: &mut Device<'_>, wanted: u8) -> Result {
        self.run(dev, |this, dev| {
            if this.write_lock(dev, wanted)? != wanted {
                dev_err!(dev, "the block locks are frozen\n");
                Err(EPERM)
            } else if this.chip_confirms(dev, wanted)? {
                Ok(())
            } else {
                Err(EIO)
            }
        })?;
        self.lock = wanted;
        Ok(())
    }

    /// Unlocks all but the partitions that the device tree wants locked, in one step.
    pub(crate) fn set_up_locks(&mut self, dev: &mut Device<'_>, features: &mut Features) -> Result {
        let geometry = self.part.geometry;
        let partitions = partitions::Locked::read(dev.as_ref().fwnode(), &geometry)?;
        let (wanted, mask) = self.part.protection.map_or((0, !0), |p| {
            let bits = partitions.best_setting(p.table, geometry.blocks);
            (bits | p.enable, p.table.mask())
        });

        self.adopt_lock(dev, wanted, mask)?;
        if !self.chip_confirms(dev, self.lock)? {
            // Blocks that are locked without our knowing would fail like worn ones.
            self.lock = self.write_lock(dev, wanted & !mask)?;
        }
        self.find_permanent(dev)?;
        for partition in partitions.outside(&self.locked_by(self.lock)) {
            dev_warn!(
                dev,
                "the chip cannot lock just the partition at {:#x}-{:#x}; it is writable\n",
                partition.start,
                partition.end
            );
        }

        features.locks = self.part.protection.is_some();
        features.permanent_locks = self.permanent_blocks() > 0;
        Ok(())
    }

    pub(crate) fn change_locks(
        &mut self,
        dev: &mut Device<'_>,
        mut blocks: Range<u32>,
        lock: bool,
    ) -> Result {
        let protection = self.part.protection.ok_or(EOPNOTSUPP)?;
        let (table, locked) = (protection.table, self.locked_by(self.lock));
        let wanted = if lock {
            lock_table::union(locked, blocks.clone())
        } else {
            lock_table::difference(locked, blocks.clone())
        };
        let bits = wanted
            .and_then(|range| table.encode(&range, self.part.geometry.blocks))
            .ok_or(EINVAL)?;
        if self.locked_by(bits) != self.locked_by(self.lock) {
            let wanted = (self.lock & !table.mask()) | bits | protection.enable;
            self.set_lock_register(dev, wanted)?;
        }

        if !lock && blocks.any(|block| self.is_permanent(block)) {
            dev_err!(dev, "some of these blocks are protected for good\n");
            return Err(EPERM);
        }
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn lock_freeze(&self) -> Freeze {
        if self.part.protection.is_some_and(|p| p.lock_down) && self.normal.lock_down() {
            Freeze::PowerCycle
        } else if self.lock & WRITE_DISABLE != 0 {
            Freeze::WriteProtect
        } else {
            Freeze::None
        }
    }

    pub(crate) fn freeze_locks(&mut self, dev: &mut Device<'_>, how: Freeze) -> Result {
        let protection = self.part.protection.ok_or(EOPNOTSUPP)?;
        let wp_carries_data = uses_four_lines(&[self.read_op, self.load_op, self.update_op]);
        match (self.lock_freeze(), how) {
            (now, _) if now == how => Ok(()),
            (Freeze::PowerCycle, _) => Err(EPERM),
            (_, Freeze::None) => self.set_lock_register(dev, self.lock & !WRITE_DISABLE),
            (_, Freeze::WriteProtect) if wp_carries_data => {
                dev_err!(dev, "WP# protects nothing while it is a data line\n");
                Err(EOPNOTSUPP)
            }
            (_, Freeze::WriteProtect) => self.set_lock_register(dev, self.lock | WRITE_DISABLE),
            (_, Freeze::PowerCycle) if !protection.lock_down => Err(EOPNOTSUPP),
            (_, Freeze::PowerCycle) => self.run(dev, |this, dev| {
                // This cannot be taken back, so after an error the recovery completes it.
                this.normal = this.normal.with_lock_down(true);
                this.set_mode(dev, this.normal)?;
                let frozen = Config::from(dev.read_register(regs::CONFIG)?).lock_down();
                this.normal = this.normal.with_lock_down(frozen);
                frozen.then_some(()).ok_or(EIO)
            }),
        }
    }
}
