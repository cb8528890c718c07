// SPDX-License-Identifier: GPL-2.0

//! Block locks, against the simulator's own reading of each table.

use super::*;
use crate::clock;
use core::ops::Range;

pub(super) fn locked(rig: &Rig) -> Range<u32> {
    let blocks = rig.with_chip(|chip| chip.locked_blocks());
    if blocks.is_empty() {
        0..0
    } else {
        blocks
    }
}

impl Flash<'_> {
    pub(super) fn set_lock(&self, blocks: Range<u32>, lock: bool) -> Result {
        let (at, len) = (self.block(blocks.start), self.block(blocks.len() as u32));
        if lock {
            self.mtd.lock(at, len)
        } else {
            self.mtd.unlock(at, len)
        }
    }

    /// Checks that the driver reports `blocks` as locked, and neither of their neighbours.
    pub(super) fn ensure_reports(&self, blocks: Range<u32>) -> Result {
        let Range { start, end } = blocks;
        let last = self.part.blocks - 1;
        for block in [
            0,
            start.saturating_sub(1),
            start,
            end.saturating_sub(1),
            end,
            last,
        ] {
            let block = block.min(last);
            let reported = self.mtd.is_locked(self.block(block), self.block(1))?;
            ensure_eq!((block, reported), (block, blocks.contains(&block)));
        }
        Ok(())
    }
}

/// Makes the chip refuse any change to its lock register.
fn freeze(rig: &Rig, value: u8) -> Result {
    rig.with_chip(|chip| {
        chip.poke_register(0xa0, value)?;
        match chip.part().family {
            Family::Em73 | Family::Esmt => chip.poke_register(0xb0, 0x20 | ECC_EN)?,
            Family::Em78 | Family::Zetta => {
                chip.faults.wp_low = true;
                chip.poke_register(0xa0, value | 0x80)?
            }
        }
        Ok(())
    })
}

/// One line, so that WP# is not a data line.
fn on_narrow(
    parts: impl IntoIterator<Item = &'static Part>,
    test: &dyn Fn(&Rig) -> Result,
) -> Result {
    parts.into_iter().try_for_each(|part| {
        let config = Config {
            lines: 1,
            ..Config::new(part)
        };
        on_rig(config, &[], test)
    })
}

fn register_values(part: &Part) -> impl Iterator<Item = u8> {
    let end = if part.has_quad_enable() { 0x40 } else { 0x80 };
    (0..end).step_by(2)
}

/// Returns every range that the chip can lock, and leaves it as after power-on.
pub(super) fn table_rows(rig: &Rig) -> Result<KVec<Range<u32>>> {
    let mut rows = KVec::new();
    for value in register_values(rig.config().part) {
        rig.with_chip(|chip| chip.poke_register(0xa0, value))?;
        rows.push(locked(rig), GFP_KERNEL)?;
    }
    rig.power_cycle();
    Ok(rows)
}

#[kunit_tests(spinand_locks)]
mod tests {
    use super::*;

    #[test]
    fn every_value_left_frozen_by_a_bootloader() -> Result {
        on_narrow(PARTS, &|rig| {
            Flash::probe(rig)?.fill(64)?;
            for value in register_values(rig.config().part) {
                rig.power_cycle();
                freeze(rig, value)?;
                let blocks = locked(rig);
                let flash = Flash::probe(rig)?;
                ensure_eq!((value, locked(rig)), (value, blocks.clone()));
                flash.ensure_reports(blocks.clone())?;
                flash.verify(64)?;
                let opposite = flash.set_lock(0..flash.part.blocks, blocks.is_empty());
                ensure_eq!((value, opposite), (value, Err(EPERM)));
                flash.ensure_reports(blocks)?;
            }
            Ok(())
        })
    }

    #[test]
    fn every_row_can_be_set() -> Result {
        on_each(PARTS, &|rig| {
            let rows = table_rows(rig)?;
            let flash = Flash::probe(rig)?;
            ensure_eq!(locked(rig), 0..0);
            for blocks in rows.into_iter().filter(|blocks| !blocks.is_empty()) {
                flash.set_lock(blocks.clone(), true)?;
                ensure_eq!(locked(rig), blocks);
                flash.ensure_reports(blocks.clone())?;
                flash.set_lock(blocks, false)?;
                ensure_eq!(locked(rig), 0..0);
            }
            Ok(())
        })
    }

    #[test]
    fn never_more_than_was_asked() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Flash::probe(rig)?;
            let (all, mtd) = (flash.part.blocks, &flash.mtd);
            let (eighth, quarter) = (all / 8, all / 4);
            for blocks in [0..3, 1..2, 0..eighth + 1, eighth..quarter, 0..all - 1] {
                ensure_eq!(flash.set_lock(blocks, true), Err(EINVAL));
            }
            ensure_eq!(mtd.lock(0, flash.block(eighth) - 1), Err(EINVAL));
            ensure_eq!(locked(rig), 0..0);

            // A lock adds to what is locked, and an unlock takes away from it.
            flash.set_lock(0..eighth, true)?;
            flash.set_lock(eighth..quarter, true)?;
            flash.set_lock(5..9, true)?;
            flash.set_lock(quarter..all, false)?;
            ensure_eq!(flash.set_lock(all - quarter..all, true), Err(EINVAL));
            ensure_eq!(locked(rig), 0..quarter);
            ensure!(!mtd.is_locked(0, flash.block(quarter) + 1)?);
            flash.set_lock(eighth..all, false)?;
            ensure_eq!(locked(rig), 0..eighth);
            Ok(())
        })
    }

    #[test]
    fn a_locked_block_is_not_a_worn_one() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Flash::probe(rig)?;
            let end = flash.part.blocks / 64;
            flash.fill(64)?;
            flash.set_lock(0..end, true)?;
            rig.clear_stats();
            ensure_eq!(flash.fill(65), Err(EROFS));
            ensure_eq!(flash.erase(1), Err(EROFS));
            ensure_eq!(flash.mtd.block_markbad(flash.block(1)), Err(EROFS));
            ensure_eq!(rig.stats().ops(0x06), 0);
            ensure!(!flash.is_bad(1)?);
            flash.verify(64)?;
            flash.fill(end * 64)
        })
    }

    #[test]
    fn locks_survive_suspend() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Flash::probe(rig)?;
            let blocks = 0..flash.part.blocks / 32;
            flash.set_lock(blocks.clone(), true)?;
            for lose_power in [false, true] {
                flash.mtd.suspend()?;
                if lose_power {
                    rig.with_chip(|chip| chip.power_cycle(clock::now()));
                }
                flash.mtd.resume();
                ensure_eq!(locked(rig), blocks);
            }
            Ok(())
        })
    }

    #[test]
    fn em73c_with_wp_low_still_reads() -> Result {
        on_narrow([part("EM73C044VCG")?], &|rig| {
            Flash::probe(rig)?.fill(64)?;
            rig.power_cycle();
            rig.with_chip(|chip| chip.faults.wp_low = true);
            let flash = Flash::probe(rig)?;
            flash.verify(64)?;
            ensure_eq!(flash.fill(65), Err(EROFS));
            // The chip ignores the switch to OTP mode, so this would reach the main array.
            ensure_eq!(flash.mtd.otp_write(0, b"serial"), Err(EPERM));
            ensure_eq!(rig.stats().programs, 1);
            Ok(())
        })
    }

    #[test]
    fn em73c_is_asked_to_confirm() -> Result {
        on_each([part("EM73C044VCG")?], &|rig| {
            rig.with_chip(|chip| chip.faults.mirrored_locks = true);
            let flash = Flash::probe(rig)?;
            for blocks in [0..1, 0..512, 1020..1024] {
                ensure_eq!(flash.set_lock(blocks, true), Err(EIO));
                ensure_eq!(locked(rig), 0..0);
                flash.ensure_reports(0..0)?;
            }
            Ok(())
        })
    }

    #[test]
    fn zetta_locks_block_0_by_the_sound_row() -> Result {
        on_each([part("ZD35Q1GC")?], &|rig| {
            rig.with_chip(|chip| chip.faults.lock_36h_is_half = true);
            Flash::probe(rig)?.set_lock(0..1, true)?;
            ensure_eq!((rig.registers().lock, locked(rig)), (0x32, 0..1));
            Ok(())
        })
    }

    #[test]
    fn unknown_locks_do_not_pass_for_wear() -> Result {
        on_narrow(SIBLINGS.iter().filter(|part| part.lock_table), &|rig| {
            freeze(rig, 0x38)?;
            let flash = Flash::probe(rig)?;
            ensure_eq!(flash.fill(64), Err(EROFS));
            ensure_eq!(flash.erase(1), Err(EROFS));
            ensure_eq!(flash.mtd.block_markbad(flash.block(1)), Err(EROFS));
            ensure!(!flash.is_bad(1)?);
            Ok(())
        })
    }

    #[test]
    fn parts_without_a_datasheet_offer_none() -> Result {
        on_each(SIBLINGS, &|rig| {
            let mtd = rig.probe()?;
            ensure_eq!(mtd.lock(0, mtd.size()), Err(EOPNOTSUPP));
            ensure_eq!(mtd.otp_info(crate::mtd::Otp::User).err(), Some(EOPNOTSUPP));
            Ok(())
        })
    }
}
