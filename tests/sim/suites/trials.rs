// SPDX-License-Identifier: GPL-2.0

//! Boards and chips on which the core's choice of commands does not work.

use super::{
    probe::ensure_uses,
    protocol::everything,
    *, //
};
use crate::chip::Faults;

/// Probes each part with a fault on the board, and checks the read and the load that it then uses.
fn stepping_down(set: &dyn Fn(&mut Faults), io_read: u8, other_read: u8, load: u8) -> Result {
    on_each(representatives(), &|rig| {
        rig.with_chip(|chip| set(&mut chip.faults));
        let flash = Flash::probe(rig)?;
        ensure_eq!((rig.stats().programs, rig.stats().erases), (0, 0));
        let read = if has_io_reads(flash.part) {
            io_read
        } else {
            other_read
        };
        ensure_uses(&flash, read, load)?;
        everything(&flash)
    })
}

#[kunit_tests(spinand_trials)]
mod tests {
    use super::*;

    #[test]
    fn io2_and_io3_are_open() -> Result {
        stepping_down(&|faults| faults.open_io2_io3 = true, 0xbb, 0x3b, 0x02)
    }

    #[test]
    fn reads_are_sampled_a_clock_late() -> Result {
        stepping_down(&|f| f.late_sampling_from_lines = Some(4), 0xbb, 0x3b, 0x32)?;
        stepping_down(&|f| f.late_sampling_from_lines = Some(2), 0x0b, 0x0b, 0x32)
    }

    #[test]
    fn a_byte_is_lost_after_the_64th() -> Result {
        stepping_down(&|f| f.lost_byte_from_lines = Some(4), 0xbb, 0x3b, 0x32)?;
        stepping_down(&|f| f.lost_byte_from_lines = Some(2), 0x0b, 0x0b, 0x32)
    }

    #[test]
    fn a_dummy_byte_is_always_8_clocks() -> Result {
        stepping_down(&|f| f.dummy_bytes_are_8_clocks = true, 0x6b, 0x6b, 0x32)
    }

    #[test]
    fn nor_style_reads_are_avoided() -> Result {
        // No host can know before it has tried.
        let tried = [Breach::Dummy, Breach::Address, Breach::Plane];
        for (lines, read, load) in [(4, 0xeb, 0x32), (2, 0xbb, 0x02)] {
            let config = Config {
                lines,
                ..Config::new(part("F50D2G41XA")?)
            };
            on_rig(config, &tried, &|rig| {
                rig.with_chip(|chip| chip.faults.nor_reads = true);
                let flash = Flash::probe(rig)?;
                ensure_uses(&flash, read, load)?;
                everything(&flash)
            })?;
        }
        let config = Config {
            lines: 1,
            ..Config::new(part("F50D2G41XA")?)
        };
        on_rig(config, &tried, &|rig| {
            rig.with_chip(|chip| chip.faults.nor_reads = true);
            ensure!(Flash::probe(rig).is_err());
            Ok(())
        })
    }

    #[test]
    fn the_first_page_stands_in_for_a_load_that_does_not_read_back() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(0)?;
            rig.with_chip(|chip| {
                chip.faults.unreadable_loads = true;
                chip.faults.open_io2_io3 = true;
            });
            let flash = flash.reboot()?;
            rig.clear_stats();
            flash.fill(64)?;
            flash.verify(64)?;
            flash.verify(0).and(Ok(()))
        })
    }

    #[test]
    fn em73c_without_a_random_load() -> Result {
        for unreadable_loads in [false, true] {
            on_each([part("EM73C044VCG")?], &|rig| {
                rig.with_chip(|chip| {
                    chip.faults.no_random_load = true;
                    chip.faults.unreadable_loads = unreadable_loads;
                });
                everything(&Flash::probe(rig)?)
            })?;
        }
        Ok(())
    }

    #[test]
    fn em73c_without_a_random_load_loses_no_split_write() -> Result {
        let config = Config {
            max_transfer: 1024,
            ..Config::new(part("EM73C044VCG")?)
        };
        on_rig(config, &[Breach::UnknownCommand], &|rig| {
            rig.with_chip(|chip| chip.faults.no_random_load = true);
            ensure_eq!(Flash::probe(rig)?.fill(64), Err(EROFS));
            Ok(())
        })
    }

    #[test]
    fn a_twin_without_command_7ah() -> Result {
        on_each([part("EM73C044VCG")?], &|rig| {
            rig.with_chip(|chip| chip.faults.no_protection_status = true);
            let flash = Flash::probe(rig)?;
            flash.ensure_reports(0..0)?;
            everything(&flash)
        })
    }
}
