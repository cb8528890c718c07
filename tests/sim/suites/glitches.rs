// SPDX-License-Identifier: GPL-2.0

//! A wrong bit, a bus that reads 00h and a chip that resets, which no controller reports.
//!
//! `make check` tries each of these at each transfer. Here they meet the kernel's MTD layer.

use super::{
    locks::locked,
    *, //
};
use crate::{
    bus::Glitch,
    chip::Identity,
    clock, //
};
use core::ops::Range;

/// A block beyond the boot lock.
const SCRATCH: u32 = 100;

fn boot_blocks(part: &Part) -> Range<u32> {
    0..part.blocks / 64
}

/// Probes a chip with filled rows 0 and 64 to 66, and locks its first blocks.
fn with_boot_lock(rig: &Rig) -> Result<Flash<'_>> {
    let flash = Flash::probe(rig)?;
    flash.fill(0)?;
    flash.fill_all(64..67)?;
    flash.set_lock(boot_blocks(flash.part), true)?;
    rig.with_chip(|chip| chip.faults.early_ready = true);
    Ok(flash)
}

/// Reads, erases and writes, each after a call of `disturb`.
fn work_through(flash: &Flash<'_>, disturb: &dyn Fn()) -> Result {
    ensure!(!flash.is_bad(SCRATCH)?);
    disturb();
    flash.verify_all(64..67)?;
    disturb();
    flash.erase(SCRATCH)?;
    for row in SCRATCH * 64..SCRATCH * 64 + 2 {
        disturb();
        flash.fill(row)?;
        flash.verify(row)?;
    }
    ensure_eq!(locked(flash.rig), boot_blocks(flash.part));
    flash.ensure_at_rest()
}

#[kunit_tests(spinand_glitches)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_reading_fails_nothing_and_resets_nothing() -> Result {
        on_each(families(), &|rig| {
            let flash = with_boot_lock(rig)?;
            rig.clear_stats();
            work_through(&flash, &|| rig.with_bus(|bus| bus.wrong_bit(0xa0, 1, 3)))?;
            ensure!(!rig.with_bus(|bus| bus.is_wrong_bit_pending()));
            ensure_eq!((rig.stats().ops(0xff), rig.stats().programs), (0, 2));
            Ok(())
        })
    }

    #[test]
    fn a_request_is_finished_after_a_reset() -> Result {
        // The driver cannot know of a reset until it next looks.
        let unaware = [
            Breach::Busy,
            Breach::Plane,
            Breach::QuadDisabled,
            Breach::WriteDisabled,
        ];
        for (part, glitch) in families().flat_map(|p| [(p, Glitch::Reset), (p, Glitch::SlowReset)])
        {
            on_rig(Config::new(part), &unaware, &|rig| {
                let flash = with_boot_lock(rig)?;
                work_through(&flash, &|| rig.with_bus(|bus| bus.glitch_at(1, glitch)))
            })?;
        }
        Ok(())
    }

    #[test]
    fn a_reset_shows_on_a_chip_that_is_locked_whole() -> Result {
        on_each(families(), &|rig| {
            let flash = with_boot_lock(rig)?;
            flash.set_lock(0..flash.part.blocks, true)?;
            flash.verify_piece(64, 0..64)?;
            // That puts row 0 into the cache, in place of row 64.
            rig.power_cycle();
            flash.verify_piece(64, 1024..1088)?;
            rig.clear_stats();
            flash.verify_all(64..67)?;
            ensure_eq!(rig.stats().ops(0x06), 0);
            Ok(())
        })
    }

    #[test]
    fn em73c_that_cannot_show_a_reset_keeps_no_page() -> Result {
        on_each([part("EM73C044VCG")?], &|rig| {
            let flash = with_boot_lock(rig)?;
            rig.with_chip(|chip| chip.faults.wp_low = true);
            let flash = flash.reboot()?;
            for row in 64..67 {
                flash.verify(row)?;
                rig.power_cycle();
                flash.verify(row)?;
                rig.power_cycle();
            }
            Ok(())
        })
    }

    #[test]
    fn a_bus_that_floats_for_several_calls_unlocks_nothing() -> Result {
        on_each(PARTS, &|rig| {
            let flash = with_boot_lock(rig)?;
            ensure!(!flash.is_bad(SCRATCH)?);
            rig.with_chip(|chip| chip.faults.identity = Identity::Absent(0));
            let read = flash.verify(64);
            let changes = [
                flash.fill(SCRATCH * 64),
                flash.erase(SCRATCH),
                flash.erase(1),
            ];
            let bad = flash.is_bad(SCRATCH + 1);
            flash.mtd.resume();
            rig.with_chip(|chip| chip.faults.identity = Identity::Own);

            ensure_eq!(flash.erase(1), Err(EROFS));
            flash.fill(SCRATCH * 64)?;
            ensure_eq!(locked(rig), boot_blocks(flash.part));
            flash.verify(64)?;
            ensure!(read.is_err_and(|error| ![EDOM, EBADMSG].contains(&error)));
            ensure_eq!(changes, [Err(EIO), Err(EAGAIN), Err(EROFS)]);
            ensure!(bad.is_err() && !flash.is_bad(SCRATCH)? && !flash.is_bad(SCRATCH + 1)?);
            Ok(())
        })
    }

    #[test]
    fn em73c_gets_its_locks_back_when_wp_rises() -> Result {
        on_each([part("EM73C044VCG")?], &|rig| {
            let flash = with_boot_lock(rig)?;
            rig.with_chip(|chip| chip.faults.wp_low = true);
            rig.power_cycle();
            ensure_eq!(flash.fill(SCRATCH * 64), Err(EROFS));
            flash.verify(64)?;
            rig.with_chip(|chip| chip.faults.wp_low = false);
            flash.fill(SCRATCH * 64)?;
            ensure_eq!(locked(rig), boot_blocks(flash.part));
            Ok(())
        })
    }

    #[test]
    fn zetta_is_written_as_soon_as_it_has_resumed() -> Result {
        on_each([part("ZD35Q1GC")?], &|rig| {
            let flash = with_boot_lock(rig)?;
            flash.mtd.suspend()?;
            rig.with_chip(|chip| chip.power_cycle(clock::now()));
            flash.mtd.resume();
            // An error here would make UBI go read-only after every suspend.
            flash.fill(SCRATCH * 64)?;
            flash.verify(SCRATCH * 64).and(Ok(()))
        })
    }
}
