// SPDX-License-Identifier: GPL-2.0

//! The start of a block, which the driver keeps from its marker check for UBI.

use super::*;
use core::ops::Range;

/// Blocks whose first two pages are filled.
const BLOCKS: Range<u32> = 10..20;

fn formatted(rig: &Rig) -> Result<Flash<'_>> {
    let flash = Flash::probe(rig)?;
    for block in BLOCKS {
        flash.fill_all(block * 64..block * 64 + 2)?;
    }
    Ok(flash)
}

/// Whether the first 64 bytes of a block come without crossing the bus.
fn is_kept(flash: &Flash<'_>, block: u32) -> Result<bool> {
    let before = flash.rig.stats().cache_bytes_read;
    flash.mtd.read(flash.block(block), &mut [0; 64])?;
    Ok(flash.rig.stats().cache_bytes_read == before)
}

#[kunit_tests(spinand_headers)]
mod tests {
    use super::*;

    #[test]
    fn a_boot_takes_two_array_reads_a_block() -> Result {
        on_each(representatives(), &|rig| {
            let flash = formatted(rig)?;
            rig.clear_stats();
            for block in BLOCKS {
                ensure!(!flash.is_bad(block)?);
                flash.verify_piece(block * 64, 0..64)?;
                flash.verify_piece(block * 64 + 1, 0..64)?;
            }
            // The scan reads ahead once past its end.
            ensure_eq!(rig.stats().page_reads, 2 * BLOCKS.len() as u64 + 1);
            Ok(())
        })
    }

    #[test]
    fn a_header_serves_once_and_only_without_flips() -> Result {
        on_each(families(), &|rig| {
            let flash = formatted(rig)?;
            ensure!(!flash.is_bad(10)?);
            ensure!(is_kept(&flash, 10)? && !is_kept(&flash, 10)?);
            flash.flip(19 * 64, 3, 2)?;
            ensure!(!flash.is_bad(19)?);
            let flips = flash.verify_piece(19 * 64, 0..64)?;
            ensure_eq!(flips.max, reported(flash.part, 2));
            Ok(())
        })
    }

    #[test]
    fn each_event_drops_the_header() -> Result {
        let events: [&dyn Fn(&Flash<'_>) -> Result; 6] = [
            &|f| f.erase(12),
            &|f| f.mtd.write(f.block(12), &blank(f.part.page_size)?),
            &|f| f.verify(12 * 64).and(Ok(())),
            &|f| {
                f.rig.with_bus(|bus| bus.fail_transfer(1, 0, When::After));
                f.verify(15 * 64).and(Ok(()))
            },
            &|f| f.mtd.suspend().map(|()| f.mtd.resume()),
            &|_| {
                sleep_ms(110);
                Ok(())
            },
        ];
        for (i, event) in events.into_iter().enumerate() {
            on_each(families(), &|rig| {
                let flash = formatted(rig)?;
                ensure!(!flash.is_bad(11)? && is_kept(&flash, 11)?);
                ensure!(!flash.is_bad(12)?);
                event(&flash)?;
                ensure_eq!((i, is_kept(&flash, 12)?), (i, false));
                Ok(())
            })?;
        }
        Ok(())
    }
}
