// SPDX-License-Identifier: GPL-2.0

//! Factory marks, our own marks, and blocks that wear out.

use super::*;
use crate::{
    chip::{
        Failure,
        Target, //
    }, //
};

/// A part that is taken over has its markers where the kernel's entry looks.
fn marker_pages(part: &Part) -> &'static [u32] {
    match part.source {
        Source::Linux => &[0],
        _ => part.marker_pages,
    }
}

fn good_marker(part: &Part) -> &'static [u8] {
    &[0xff; 2][..part.marker_len]
}

#[kunit_tests(spinand_bad_blocks)]
mod tests {
    use super::*;

    #[test]
    fn every_page_that_the_datasheet_names() -> Result {
        on_each(representatives(), &|rig| {
            // Each mark on an even block and on an odd one, for the two planes.
            let marks = || {
                marker_pages(rig.config().part)
                    .iter()
                    .flat_map(|&page| [page; 2])
            };
            for (block, page) in (10..).step_by(3).zip(marks()) {
                rig.with_chip(|chip| chip.mark_factory_bad(block, page))?;
            }
            let flash = Flash::probe(rig)?;
            for (block, page) in (10..).step_by(3).zip(marks()) {
                ensure_eq!((page, flash.is_bad(block)?), (page, true));
                ensure!(!flash.is_bad(block + 1)?);
                ensure_eq!(flash.erase(block), Err(EIO));
            }
            ensure_eq!(rig.stats().erases, 0);
            ensure_eq!(flash.mtd.ecc_stats().failed, 0);
            Ok(())
        })
    }

    #[test]
    fn one_flip_in_a_marker_loses_no_data() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            let part = flash.part;
            flash.fill_all(10 * 64..12 * 64)?;
            // In use with one flip, in use with two, and unused with one.
            for (block, bit) in [(10, 0), (11, 0), (11, 5), (12, 0)] {
                let page = Page::Array(block * 64);
                rig.with_chip(|chip| chip.flip_bit(page, part.page_size, bit))?;
            }
            // ECC that is always on corrects such flips before the driver sees them.
            let seen = part.has_raw_access();
            ensure_eq!(
                [10, 11, 12].map(|b| flash.is_bad(b)),
                [false, seen, seen].map(Ok)
            );
            Ok(())
        })
    }

    #[test]
    fn noise_in_a_later_marker_loses_no_data() -> Result {
        on_each(
            representatives().filter(|p| marker_pages(p).len() > 1),
            &|rig| {
                let flash = Flash::probe(rig)?;
                let part = flash.part;
                let last_page = *part.marker_pages.last().ok_or(EINVAL)?;
                // Data from the first byte, data that starts late, and data that ECC rejects.
                flash.fill(10 * 64)?;
                let mut late = pattern(0, part.page_size)?;
                late[..1024].fill(0xff);
                flash.mtd.write(flash.block(11), &late)?;
                flash.fill(12 * 64)?;
                flash.flip(12 * 64, 0, 100)?;
                for block in 10..13 {
                    let page = Page::Array(block * 64 + last_page);
                    for bit in 0..7 {
                        rig.with_chip(|chip| chip.flip_bit(page, part.page_size, bit))?;
                    }
                }
                ensure_eq!(
                    [10, 11, 12].map(|b| flash.is_bad(b)),
                    [false, false, true].map(Ok)
                );
                Ok(())
            },
        )
    }

    #[test]
    fn a_block_in_use_costs_one_read() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(9 * 64)?;
            rig.clear_stats();
            ensure!(!flash.is_bad(9)?);
            flash.verify_piece(9 * 64, 0..64)?;
            ensure_eq!(rig.stats().page_reads, 1);
            Ok(())
        })
    }

    #[test]
    fn a_block_whose_first_page_takes_no_mark_is_erased_for_one() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(9 * 64)?;
            // Both tries at the first page are ignored, at each of their three attempts.
            rig.with_chip(|chip| chip.faults.ignored_programs = 6);
            flash.mtd.block_markbad(flash.block(9))?;
            ensure_eq!(rig.stats().erases, 1);
            ensure!(flash.reboot()?.is_bad(9)?);
            Ok(())
        })
    }

    #[test]
    fn a_lasting_bus_error_is_not_remembered() -> Result {
        on_each(families(), &|rig| {
            rig.with_chip(|chip| chip.mark_factory_bad(9, 0))?;
            let flash = Flash::probe(rig)?;
            rig.with_bus(|bus| bus.fail_transfer(1, u32::MAX, When::Before));
            ensure_eq!((flash.is_bad(8), flash.is_bad(9)), (Err(EIO), Err(EIO)));
            // After EIO, UBI would retire a block that may be good.
            ensure_eq!(flash.erase(8), Err(EAGAIN));
            rig.with_bus(|bus| bus.fail_transfer(0, 0, When::Before));
            ensure_eq!((flash.is_bad(8), flash.is_bad(9)), (Ok(false), Ok(true)));
            Ok(())
        })
    }

    #[test]
    fn a_mark_that_the_bus_loses_is_remembered() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            for nth in 1.. {
                let (block, before) = (10 + nth, flash.mtd.ecc_stats().badblocks);
                rig.with_bus(|bus| bus.fail_transfer(nth, u32::MAX, When::Before));
                rig.with_bus(|bus| bus.stats.failed_transfers = 0);
                ensure_eq!(
                    (nth, flash.mtd.block_markbad(flash.block(block))),
                    (nth, Ok(()))
                );
                rig.with_bus(|bus| bus.fail_transfer(0, 0, When::Before));
                ensure_eq!((nth, flash.is_bad(block)), (nth, Ok(true)));
                ensure_eq!(flash.mtd.ecc_stats().badblocks, before + 1);
                ensure!(!flash.is_bad(block + 1)?);
                if rig.with_bus(|bus| bus.stats.failed_transfers) == 0 {
                    break;
                }
            }
            // The first of them never reached the chip.
            ensure!(!flash.reboot()?.is_bad(11)?);
            Ok(())
        })
    }

    #[test]
    fn a_mark_survives_a_power_cycle() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            // Blank, full, and failing every program.
            flash.fill_all(11 * 64..12 * 64)?;
            rig.with_chip(|chip| chip.fail_program(Target::Block(12), Failure::Always))?;
            for block in 10..13 {
                flash.mtd.block_markbad(flash.block(block))?;
            }
            // The first attempt changes nothing.
            rig.with_chip(|chip| {
                chip.faults.failed_program_clears_nothing = true;
                chip.fail_program(Target::Block(13), Failure::Once)
            })?;
            flash.mtd.block_markbad(flash.block(13))?;

            let flash = flash.reboot()?;
            for block in 9..15 {
                ensure_eq!(
                    (block, flash.is_bad(block)?),
                    (block, (10..14).contains(&block))
                );
            }
            Ok(())
        })
    }

    #[test]
    fn a_block_that_takes_no_mark_is_still_retired() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            rig.with_chip(|chip| {
                chip.faults.failed_program_clears_nothing = true;
                chip.fail_program(Target::Block(9), Failure::Always)
            })?;
            flash.mtd.block_markbad(flash.block(9))?;
            ensure!(flash.is_bad(9)?);
            Ok(())
        })
    }

    #[test]
    fn a_stale_cache_does_not_spread_a_mark() -> Result {
        for (part, max_transfer) in representatives().flat_map(|part| [(part, 0), (part, 1024)]) {
            let config = Config {
                max_transfer,
                ..Config::new(part)
            };
            on_rig(config, split_breaches(&config), &|rig| {
                rig.with_chip(|chip| {
                    chip.faults.stale_cache = true;
                    chip.mark_factory_bad(10, 0)
                })?;
                let flash = Flash::probe(rig)?;
                ensure!(flash.is_bad(10)?);
                flash.fill(12 * 64)?;
                ensure!(flash.holds(Page::Array(12 * 64), part.page_size, good_marker(part))?);
                ensure_eq!(flash.verify(12 * 64)?.max, 0);

                // The same after a write, with the bad block read in between.
                flash.fill(12 * 64 + 1)?;
                let _ = flash.mtd.read(flash.block(10), &mut [0; 8]);
                flash.fill(14 * 64)?;
                // And after a write that left OOB bytes in the cache.
                (flash.mtd).write_oob(flash.block(16), Mode::Auto, &[], 0, &[0; 8])?;
                flash.fill(18 * 64)?;
                for block in [14, 18] {
                    let page = Page::Array(block * 64);
                    let first_free = flash.mtd.free_regions()?.first().ok_or(EINVAL)?.start;
                    ensure!(flash.holds(page, part.page_size, good_marker(part))?);
                    ensure!(flash.holds(page, part.page_size + first_free as usize, &[0xff])?);
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn program_and_erase_failures_are_eio() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            rig.with_chip(|chip| chip.fail_program(Target::Next, Failure::Once))?;
            ensure_eq!(flash.fill(64), Err(EIO));
            rig.with_chip(|chip| chip.fail_erase(Target::Next, Failure::Once))?;
            ensure_eq!(flash.erase(1), Err(EIO));
            flash.erase(1)?;
            flash.fill(64)?;
            flash.verify(64).and(Ok(()))
        })
    }
}
