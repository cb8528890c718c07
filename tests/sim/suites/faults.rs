// SPDX-License-Identifier: GPL-2.0

//! Failing transfers, chips that hang, and power that comes and goes.

use super::*;
use crate::{
    chip::{
        Failure,
        Stuck,
        Target, //
    },
    clock,
    mtd::Otp, //
};

/// An operation. It gets a number that no earlier attempt on this chip has had.
type Operation<'a> = &'a dyn Fn(&Flash<'_>, u32) -> Result;

/// One operation of each kind, on a chip whose row 64 is filled.
const OPERATIONS: [Operation<'static>; 5] = [
    &|f, _| f.verify(64).and(Ok(())),
    &|f, n| f.fill(128 + n),
    &|f, _| f.erase(5),
    // Neighbours would be a scan, which leaves the chip reading ahead.
    &|f, n| f.is_bad(6 + 2 * n).and(Ok(())),
    &|f, _| f.mtd.otp_read(Otp::User, 0, &mut [0; 8]).and(Ok(())),
];

fn prepared(rig: &Rig) -> Result<Flash<'_>> {
    let flash = Flash::probe(rig)?;
    flash.fill(64)?;
    flash.erase(5)?;
    Ok(flash)
}

#[kunit_tests(spinand_faults)]
mod tests {
    use super::*;

    /// `make check` fails each transfer in turn.
    #[test]
    fn one_failed_transfer_fails_no_call() -> Result {
        on_each(families(), &|rig| {
            let flash = prepared(rig)?;
            for operation in OPERATIONS {
                for (n, when) in (0..).zip([When::Before, When::After]) {
                    rig.with_bus(|bus| bus.fail_transfer(2, 0, when));
                    operation(&flash, n)?;
                    ensure!(!rig.with_bus(|bus| bus.is_failure_pending()));
                    flash.ensure_at_rest()?;
                }
            }
            flash.verify_all(128..130).and(Ok(()))
        })
    }

    #[test]
    fn a_dead_bus_gives_errors_that_ubi_outlasts() -> Result {
        on_each(families(), &|rig| {
            let flash = prepared(rig)?;
            for (operation, error) in OPERATIONS.into_iter().zip([EIO, EIO, EAGAIN, EIO, EIO]) {
                ensure_eq!(flash.on_a_dead_bus(|| operation(&flash, 0)), Err(error));
                operation(&flash, 0)?;
                flash.ensure_at_rest()?;
            }
            Ok(())
        })
    }

    #[test]
    fn erases_on_a_bus_that_stays_dead_end_in_a_lasting_error() -> Result {
        on_each([part("F50D2G41XA")?], &|rig| {
            let flash = prepared(rig)?;
            for _ in 0..2 {
                for error in (0..34).map(|n| if n < 32 { EAGAIN } else { ENXIO }) {
                    ensure_eq!(flash.on_a_dead_bus(|| flash.erase(5)), Err(error));
                }
                flash.erase(5)?;
            }
            Ok(())
        })
    }

    #[test]
    fn a_raw_write_that_fails_halfway_leaves_ecc_on() -> Result {
        on_each(families().filter(|part| part.has_raw_access()), &|rig| {
            let flash = Flash::probe(rig)?;
            let data = pattern(0, 3 * flash.part.page_size)?;
            rig.with_chip(|chip| chip.fail_program(Target::Next, Failure::Once))?;
            let written = flash
                .mtd
                .write_oob(flash.block(1), Mode::Raw, &data, 0, &[]);
            ensure_eq!(written, Err(EIO));
            flash.ensure_at_rest()
        })
    }

    #[test]
    fn a_chip_that_stays_busy() -> Result {
        let errors = [ETIMEDOUT, EIO, EAGAIN, ETIMEDOUT, ETIMEDOUT];
        on_each(families(), &|rig| {
            let flash = prepared(rig)?;
            for (operation, error) in OPERATIONS.into_iter().zip(errors) {
                rig.with_chip(|chip| chip.faults.stuck = Stuck::AtNextOperation);
                let polls = rig.stats().status_polls;
                ensure_eq!(operation(&flash, 0), Err(error));
                ensure!(rig.stats().status_polls - polls < 2000);
                rig.with_chip(|chip| chip.faults.stuck = Stuck::No);
                operation(&flash, 1)?;
                flash.ensure_at_rest()?;
            }
            Ok(())
        })
    }

    #[test]
    fn power_lost_in_suspend() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(64)?;
            flash.verify(64)?;
            let before = rig.registers();
            flash.mtd.suspend()?;
            rig.with_chip(|chip| chip.power_cycle(clock::now()));
            flash.mtd.resume();
            let after = rig.registers();
            ensure_eq!((after.lock, after.config), (before.lock, before.config));
            flash.verify(64)?;
            flash.fill(65)?;
            flash.verify(65).and(Ok(()))
        })
    }

    #[test]
    fn a_write_is_read_back_if_the_locks_have_changed() -> Result {
        on_each([part("EM78C044VCG")?, part("F50D2G41XA")?], &|rig| {
            let flash = Flash::probe(rig)?;
            // Even a kernel with KASAN must see the chip busy, or it reads back for that reason too.
            rig.with_chip(|chip| chip.faults.timing = crate::chip::Timing::Maximum);
            // This is all that shows of a reset in the middle of a program.
            let upper_half = if flash.part.has_quad_enable() {
                0x30
            } else {
                0x50
            };
            for (row, flips, expected) in [(64, 0, Ok(())), (65, 200, Err(EIO))] {
                flash.flip(row, 0, flips)?;
                rig.with_chip(|chip| chip.poke_register(0xa0, upper_half))?;
                rig.clear_stats();
                ensure_eq!(flash.fill(row), expected);
                ensure_eq!((rig.stats().programs, rig.stats().page_reads), (1, 1));
            }
            flash.fill(66)
        })
    }

    #[test]
    fn a_chip_that_has_lost_qe_is_not_believed() -> Result {
        for part in families().filter(|part| part.has_quad_enable()) {
            on_rig(Config::new(part), &[Breach::QuadDisabled], &|rig| {
                rig.with_chip(|chip| chip.mark_factory_bad(6, 0))?;
                let flash = Flash::probe(rig)?;
                flash.fill_all(64..67)?;
                for rows in [64..65, 65..67] {
                    rig.power_cycle();
                    flash.verify_all(rows)?;
                }
                for (block, bad) in [(5, false), (6, true)] {
                    rig.power_cycle();
                    ensure_eq!(flash.is_bad(block), Ok(bad));
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn zetta_falls_asleep_between_two_reads() -> Result {
        on_each([part("ZD35Q1GC")?], &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(64)?;
            flash.verify(64)?;
            sleep_ms(20);
            rig.with_chip(|chip| chip.wake_from_sleep());
            flash.verify(64).and(Ok(()))
        })
    }

    #[test]
    fn power_lost_behind_our_back_wears_no_block() -> Result {
        for part in families() {
            let config = Config {
                lines: 1,
                ..Config::new(part)
            };
            on_rig(config, &[], &|rig| {
                let flash = Flash::probe(rig)?;
                rig.power_cycle();
                flash.fill(64)?;
                flash.verify(64).and(Ok(()))
            })?;
        }
        Ok(())
    }
}
