// SPDX-License-Identifier: GPL-2.0

//! Unlocking and relocking a block at a time, as update tools do.

use super::{
    locks::{
        locked,
        table_rows, //
    },
    *, //
};
use core::ops::Range;

/// A locked range, and the blocks of it that have been unlocked.
struct Wanted<'a> {
    flash: &'a Flash<'a>,
    rows: &'a [Range<u32>],
    range: Range<u32>,
    open: KVec<u32>,
}

impl<'a> Wanted<'a> {
    fn lock(flash: &'a Flash<'a>, rows: &'a [Range<u32>], range: Range<u32>) -> Result<Self> {
        flash.set_lock(range.clone(), true)?;
        Ok(Self {
            flash,
            rows,
            range,
            open: KVec::new(),
        })
    }

    fn covers(&self, blocks: &Range<u32>) -> bool {
        let inside = self.range.start <= blocks.start && blocks.end <= self.range.end;
        blocks.is_empty() || (inside && !self.open.iter().any(|block| blocks.contains(block)))
    }

    /// Locks or unlocks a block, and checks the chip's range and what the driver allows near it.
    fn set(&mut self, block: u32, lock: bool) -> Result {
        let flash = self.flash;
        ensure_eq!(
            (block, flash.set_lock(block..block + 1, lock)),
            (block, Ok(()))
        );
        self.open.retain(|open| *open != block);
        if !lock {
            self.open.push(block, GFP_KERNEL)?;
        }

        let protected = locked(flash.rig);
        let best = self.rows.iter().filter(|row| self.covers(row));
        ensure!(self.covers(&protected));
        ensure_eq!(
            (block, Some(protected.len())),
            (block, best.map(|row| row.len()).max())
        );

        let Range { start, end } = self.range;
        for block in [block.saturating_sub(1), block, block + 1, start, end - 1] {
            let block = block.min(flash.part.blocks - 1);
            let refused = self.covers(&(block..block + 1));
            let reported = flash.mtd.is_locked(flash.block(block), flash.block(1))?;
            ensure_eq!((block, reported), (block, refused));
            let expected = if refused { Err(EROFS) } else { Ok(()) };
            ensure_eq!((block, flash.erase(block)), (block, expected));
            ensure_eq!((block, flash.fill(block * 64)), (block, expected));
        }
        Ok(())
    }
}

/// Runs a test on each family with the first 1/32, the last 1/32 and the whole chip locked.
fn with_locks(test: &dyn Fn(&mut Wanted<'_>) -> Result) -> Result {
    on_each(families(), &|rig| {
        let rows = table_rows(rig)?;
        let flash = Flash::probe(rig)?;
        let all = flash.part.blocks;
        for range in [0..all / 32, all - all / 32..all, 0..all] {
            test(&mut Wanted::lock(&flash, &rows, range.clone())?)
                .inspect_err(|_| pr_err!("with {range:?} locked\n"))?;
            flash.set_lock(0..all, false)?;
            ensure_eq!(locked(rig), 0..0);
        }
        Ok(())
    })
}

#[kunit_tests(spinand_updaters)]
mod tests {
    use super::*;

    /// libubootenv relocks each block that it has written, and ignores a failure to.
    #[test]
    fn two_copies_of_an_environment() -> Result {
        for (part, was_locked) in PARTS.iter().flat_map(|part| [(part, false), (part, true)]) {
            on_each([part], &|rig| {
                let (flash, boot) = (Flash::probe(rig)?, 0..part.blocks / 64);
                if was_locked {
                    flash.set_lock(boot.clone(), true)?;
                }
                for block in [0, 1, 0, 1, 0, 1] {
                    flash.set_lock(block..block + 1, false)?;
                    flash.erase(block)?;
                    flash.fill(block * 64)?;
                    let relocked = flash.set_lock(block..block + 1, true);
                    if was_locked {
                        ensure_eq!((relocked, locked(rig)), (Ok(()), boot.clone()));
                    }
                    flash.verify(block * 64)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn block_by_block_and_back() -> Result {
        with_locks(&|wanted| {
            let Range { start, end } = wanted.range;
            // All of a small range, which leaves nothing locked on the way.
            let blocks = start..end.min(start + 64);
            for block in blocks.clone() {
                wanted.set(block, false)?;
            }
            // An odd step visits each of them once.
            let count = blocks.len() as u32;
            (0..count).try_for_each(|i| wanted.set(start + (5 + i * 13) % count, true))?;
            ensure_eq!(locked(wanted.flash.rig), start..end);
            Ok(())
        })
    }

    #[test]
    fn any_blocks_in_any_order() -> Result {
        with_locks(&|wanted| {
            let mut random = Random::new(wanted.range.end);
            for _ in 0..24 {
                let block = wanted.range.start + random.below(wanted.range.len()) as u32;
                match wanted.open.get(random.below(3)) {
                    Some(&open) if random.below(2) == 0 => wanted.set(open, true)?,
                    _ => wanted.set(block, false)?,
                }
            }
            Ok(())
        })
    }

    #[test]
    fn what_only_the_driver_protects_survives_a_suspend() -> Result {
        with_locks(&|wanted| {
            let (flash, block) = (wanted.flash, wanted.range.start + 3);
            wanted.set(block, false)?;
            flash.mtd.suspend()?;
            flash.rig.power_cycle();
            flash.mtd.resume();
            ensure_eq!(flash.mtd.block_markbad(flash.block(block + 1)), Err(EROFS));
            // A request that reaches from the open block into a locked one.
            ensure_eq!(
                flash.mtd.erase(flash.block(block), flash.block(2)),
                Err(EROFS)
            );
            let pages = pattern(0, 2 * flash.part.page_size)?;
            ensure_eq!(
                flash.mtd.write(flash.page(block * 64 + 63), &pages),
                Err(EROFS)
            );
            wanted.set(block + 9, false)
        })
    }

    #[test]
    fn one_unlock_of_the_whole_range_forgets_it() -> Result {
        with_locks(&|wanted| {
            let (flash, block) = (wanted.flash, wanted.range.start + 5);
            wanted.set(block, false)?;
            flash.set_lock(wanted.range.clone(), false)?;
            ensure_eq!(flash.set_lock(block..block + 1, true), Err(EINVAL));
            ensure_eq!(locked(flash.rig), 0..0);
            flash.ensure_reports(0..0)
        })
    }

    #[test]
    fn frozen_locks_open_nothing() -> Result {
        on_rig(
            Config {
                lines: 1,
                ..Config::new(part("EM78C044VCG")?)
            },
            &[],
            &|rig| {
                rig.with_chip(|chip| {
                    chip.faults.wp_low = true;
                    // BRWD, and the first 1/64.
                    chip.poke_register(0xa0, 0x8c)
                })?;
                let flash = Flash::probe(rig)?;
                ensure_eq!(flash.set_lock(3..4, false), Err(EPERM));
                ensure!(flash.mtd.is_locked(flash.block(3), flash.block(1))?);
                ensure_eq!(flash.erase(3), Err(EROFS));
                Ok(())
            },
        )
    }
}
