// SPDX-License-Identifier: GPL-2.0

//! Chips that show busy late, ready early, or nothing but their status while they read.

use super::{
    protocol::everything,
    *, //
};
use crate::chip::{
    Failure,
    Target,
    Timing, //
};

#[kunit_tests(spinand_status)]
mod tests {
    use super::*;

    #[test]
    fn busy_that_shows_30_us_late() -> Result {
        for hardware_poll in [false, true] {
            on_each(families(), &|rig| {
                // The core's own reset comes before the driver has a say.
                let flash = Flash::probe(rig)?;
                rig.with_chip(|chip| chip.faults.busy_delay_ns = 30_000);
                rig.with_bus(|bus| bus.hardware_poll = hardware_poll);
                everything(&flash)?;

                // Enough pages for the poll delay to settle, and none of them is read back. Under
                // KASAN a typical program can be over before the second look at the status.
                rig.with_chip(|chip| chip.faults.timing = Timing::Maximum);
                rig.clear_stats();
                flash.fill_all(10 * 64..11 * 64)?;
                ensure_eq!(rig.stats().page_reads, 0);
                flash.verify_all(10 * 64..11 * 64)?;
                rig.with_chip(|chip| chip.fail_program(Target::Next, Failure::Once))?;
                ensure_eq!(flash.fill(11 * 64), Err(EIO));
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn a_failure_shows_although_busy_never_did() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            rig.with_chip(|chip| {
                chip.faults.busy_delay_ns = 150_000;
                chip.fail_program(Target::Next, Failure::Once)
            })?;
            ensure_eq!(flash.fill(64), Err(EIO));
            Ok(())
        })
    }

    #[test]
    fn em73c_shows_a_false_ready_after_every_command() -> Result {
        for hardware_poll in [false, true] {
            on_each([part("EM73C044VCG")?], &|rig| {
                let flash = Flash::probe(rig)?;
                rig.with_bus(|bus| bus.hardware_poll = hardware_poll);
                rig.with_chip(|chip| {
                    chip.faults.false_ready_writes = true;
                    chip.faults.timing = Timing::Maximum;
                });
                everything(&flash)?;
                let data = pattern(0, 4 * 2048)?;
                flash.mtd.write(flash.block(10), &data)?;
                for (row, page) in (10 * 64..).zip(data.chunks(2048)) {
                    ensure!(flash.holds(Page::Array(row), 0, page)?);
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn em73c_shows_ready_for_5_us_near_the_end_of_a_read() -> Result {
        on_each([part("EM73C044VCG")?], &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill_all(64..128)?;
            for lead_ns in [5000, 5500, 8000] {
                rig.with_chip(|chip| chip.faults.false_ready_before_end_ns = Some(lead_ns));
                for row in (0..256).map(|i| 64 + i * 37 % 64) {
                    flash.verify(row)?;
                }
            }
            Ok(())
        })
    }

    #[test]
    fn a_page_that_reads_back_damaged_is_no_success() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            // The chip is never seen busy, so the page is read back.
            rig.with_chip(|chip| chip.faults.timing = Timing::Instant);
            flash.flip(64, 0, 200)?;
            ensure_eq!(flash.fill(64), Err(EIO));
            Ok(())
        })
    }

    #[test]
    fn an_ignored_program_is_sent_again() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            rig.with_chip(|chip| chip.faults.ignored_programs = 1);
            flash.fill(64)?;
            flash.verify(64)?;
            rig.with_chip(|chip| chip.faults.ignored_programs = 3);
            ensure_eq!(flash.fill(65), Err(EIO));
            Ok(())
        })
    }

    #[test]
    fn registers_that_are_mute_during_a_page_read() -> Result {
        // In the second case each op of the probe comes after the page read has ended.
        for setup_ns in [0, 300_000] {
            on_each(families(), &|rig| {
                rig.with_chip(|chip| chip.faults.registers_mute_while_reading = true);
                rig.with_bus(|bus| (bus.wire_time, bus.setup_ns) = (true, setup_ns));
                let flash = Flash::probe(rig)?;
                rig.with_bus(|bus| bus.setup_ns = 0);
                flash.fill_all(64..72)?;
                rig.clear_stats();
                flash.verify_all(64..72)?;
                flash.flip(66, 0, 30)?;
                ensure_eq!(flash.verify_all(64..72), Err(EBADMSG));
                ensure_eq!((rig.stats().page_reads, rig.stats().ops(0xff)), (16, 0));
                Ok(())
            })?;
        }
        Ok(())
    }
}
