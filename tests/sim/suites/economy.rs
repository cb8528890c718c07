// SPDX-License-Identifier: GPL-2.0

//! Counts of commands and bytes, which is where the speed comes from.

use super::*;
use crate::{
    chip::Timing,
    mtd::Otp, //
};

#[kunit_tests(spinand_economy)]
mod tests {
    use super::*;

    #[test]
    fn only_the_columns_asked_for() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(64)?;
            rig.clear_stats();
            flash.verify_piece(64, 256..320)?;
            let stats = rig.stats();
            ensure_eq!((stats.page_reads, stats.cache_bytes_read), (1, 64));
            // The second piece brings the rest of the page's data, from the chip's cache.
            for column in (512..2048).step_by(256) {
                flash.verify_piece(64, column..column + 64)?;
            }
            let stats = rig.stats();
            let bytes = 64 + flash.part.page_size as u64;
            ensure_eq!((stats.page_reads, stats.cache_bytes_read), (1, bytes));
            Ok(())
        })
    }

    #[test]
    fn anything_else_forgets_the_cached_page() -> Result {
        let events: [&dyn Fn(&Flash<'_>) -> Result; 6] = [
            &|flash| flash.fill(5 * 64),
            &|flash| flash.erase(5),
            &|flash| flash.mtd.otp_read(Otp::User, 0, &mut [0; 8]).and(Ok(())),
            &|flash| flash.mtd.suspend().map(|()| flash.mtd.resume()),
            &|flash| flash.mtd.block_markbad(flash.block(5)),
            &|flash| {
                ensure_eq!(flash.on_a_dead_bus(|| flash.verify(64)), Err(EIO));
                Ok(())
            },
        ];
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(64)?;
            ensure!(!flash.is_bad(5)?);
            for (i, event) in events.iter().enumerate() {
                flash.verify(64)?;
                event(&flash)?;
                let before = rig.stats().page_reads;
                flash.verify(64)?;
                ensure_eq!((i, rig.stats().page_reads - before), (i, 1));
            }
            Ok(())
        })
    }

    #[test]
    fn clean_pages_are_not_read_twice() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill_all(64..72)?;
            rig.clear_stats();
            flash.verify_all(64..72)?;
            ensure_eq!((rig.stats().page_reads, rig.stats().ops(0x1f)), (8, 0));
            Ok(())
        })
    }

    #[test]
    fn few_polls_at_any_pace() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            rig.with_bus(|bus| bus.wire_time = true);
            let polls_for = |work: &dyn Fn() -> Result| -> Result<u64> {
                let before = rig.stats().status_polls;
                work().map(|()| rig.stats().status_polls - before)
            };
            // On so fast a controller, it takes three readings to span a false ready.
            let for_reads = match flash.part.family {
                Family::Em73 => 64 * 5,
                _ => 64 * 4,
            };
            // A program is also watched as it starts.
            let for_writes = for_reads + 64;
            let timings = [Timing::Typical, Timing::Maximum, Timing::Half];
            for (row, timing) in (64..).step_by(128).zip(timings) {
                rig.with_chip(|chip| chip.faults.timing = timing);
                // One block to adapt in, and one to count.
                flash.fill_all(row..row + 64)?;
                flash.verify_all(row..row + 64)?;
                let rows = row + 64..row + 128;
                ensure!(polls_for(&|| flash.fill_all(rows.clone()))? <= for_writes);
                ensure!(polls_for(&|| flash.verify_all(rows.clone()).and(Ok(())))? <= for_reads);
            }
            Ok(())
        })
    }
}
