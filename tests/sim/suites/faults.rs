// SPDX-License-Identifier: GPL-2.0

//! Failing transfers, chips that hang, and power that comes and goes.

use super::*;
use crate::{
    bus::When,
    chip::Stuck,
    clock,
    mtd::Otp, //
};

/// Pages 64 to 83 are filled before an operation starts, and page 65 has flips.
const ROWS: core::ops::Range<u32> = 64..84;

/// An operation. It gets a number that no earlier attempt on this chip has had.
type Operation<'a> = &'a dyn Fn(&Flash<'_>, u32) -> Result;

/// Fails each transfer of an operation in turn, before and after it reaches the chip.
///
/// The error must surface, unless `retried` says that the driver tries again by itself. Each
/// failure gets a new chip if the operation is one that can be done only `once`.
fn fail_each_transfer(
    max_transfer: u32,
    retried: bool,
    once: bool,
    operation: Operation<'_>,
) -> Result {
    let attempt = |flash: &Flash<'_>, nth, when| -> Result<bool> {
        let number = nth * 2 + u32::from(when == When::After);
        flash.verify(64)?;
        flash.rig.with_bus(|bus| bus.fail_transfer(nth, 0, when));
        let result = operation(flash, number * 2);
        let reached = !flash.rig.with_bus(|bus| bus.is_failure_pending());
        flash.rig.with_bus(|bus| bus.fail_transfer(0, 0, when));
        let expected = if reached && !retried {
            Err(EIO)
        } else {
            Ok(())
        };
        ensure_eq!((nth, when, result), (nth, when, expected));

        flash.ensure_at_rest()?;
        flash.verify_all(64..66)?;
        operation(flash, number * 2 + 1)?;
        Ok(reached)
    };
    for part in families() {
        let config = Config {
            max_transfer,
            ..Config::new(part)
        };
        on_rig(config, split_breaches(&config), &|rig| {
            let start = || -> Result<Flash<'_>> {
                rig.with_chip(|chip| chip.wipe());
                let flash = Flash::probe(rig)?;
                flash.fill_all(if once { 64..66 } else { ROWS })?;
                flash.flip(65, 0, 2).and(Ok(flash))
            };
            let mut flash = start()?;
            for (nth, when) in (1..).flat_map(|nth| [(nth, When::Before), (nth, When::After)]) {
                if !attempt(&flash, nth, when)? {
                    ensure!(nth > 1);
                    break;
                }
                if once {
                    ensure_eq!(rig.stats().total_breaches(), 0);
                    drop(flash);
                    flash = start()?;
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[kunit_tests(spinand_faults)]
mod tests {
    use super::*;

    #[test]
    fn transfer_of_a_read() -> Result {
        fail_each_transfer(1024, false, false, &|f, _| f.verify_all(65..67).and(Ok(())))?;
        fail_each_transfer(0, false, false, &|f, _| f.verify_all(66..84).and(Ok(())))
    }

    #[test]
    fn transfer_of_a_raw_read() -> Result {
        fail_each_transfer(0, false, false, &|f, _| {
            let mode = f.rawest_mode();
            (f.mtd.read_oob(f.page(66), mode, &mut [], 0, &mut [0; 8])).and(Ok(()))
        })
    }

    #[test]
    fn transfer_of_a_write() -> Result {
        for max_transfer in [0, 1024] {
            fail_each_transfer(max_transfer, false, false, &|f, n| {
                f.fill(128 + n)?;
                ensure!(f.holds(Page::Array(128 + n), 0, &pattern(128 + n, 2048)?)?);
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn transfer_of_a_raw_write() -> Result {
        fail_each_transfer(0, false, false, &|f, n| {
            let mode = f.rawest_mode();
            let data = pattern(n, f.part.page_size)?;
            f.mtd.write_oob(f.page(128 + n), mode, &data, 0, &[])?;
            ensure!(f.holds(Page::Array(128 + n), 0, &data)?);
            Ok(())
        })
    }

    #[test]
    fn transfer_of_a_read_of_an_erased_page() -> Result {
        fail_each_transfer(0, false, false, &|f, n| {
            f.flip(128 + n, 0, 1)?;
            f.verify_blank(128 + n).and(Ok(()))
        })
    }

    #[test]
    fn transfer_of_an_erase() -> Result {
        // The marker check that comes first is retried, so it is done beforehand.
        fail_each_transfer(0, false, false, &|f, _| {
            let pending = f.rig.with_bus(|bus| bus.suspend_failure());
            f.is_bad(5)?;
            f.rig.with_bus(|bus| bus.resume_failure(pending));
            f.erase(5)
        })
    }

    #[test]
    fn transfer_of_a_mark() -> Result {
        fail_each_transfer(0, true, false, &|f, n| {
            f.mtd.block_markbad(f.block(10 + n))?;
            ensure!(f.holds(Page::Array((10 + n) * 64), f.part.page_size, &[0, 0])?);
            Ok(())
        })
    }

    #[test]
    fn transfer_of_a_lock() -> Result {
        fail_each_transfer(0, false, false, &|f, _| {
            let half = f.mtd.size() / 2;
            let was_locked = f.mtd.is_locked(half, half)?;
            ensure_eq!(
                f.rig.with_chip(|chip| chip.is_locked(f.part.blocks - 1)),
                was_locked
            );
            if was_locked {
                f.mtd.unlock(half, half)
            } else {
                f.mtd.lock(half, half)
            }
        })
    }

    #[test]
    fn transfer_of_an_otp_read() -> Result {
        fail_each_transfer(0, false, false, &|f, _| {
            let mut data = [0; 16];
            f.mtd.otp_read(Otp::User, f.page(1) - 8, &mut data)?;
            ensure_eq!(data, [0xff; 16]);
            Ok(())
        })
    }

    #[test]
    fn transfer_of_an_otp_write() -> Result {
        fail_each_transfer(0, false, true, &|f, n| {
            let result = f.mtd.otp_write(f.page(n % 2), b"serial");
            let row = f.part.user_otp.start + n % 2;
            ensure!(f.holds(Page::Array(row), 0, &[0xff; 6])?);
            ensure!(result.is_err() || f.holds(Page::Otp(row), 0, b"serial")?);
            result.and(Ok(()))
        })
    }

    #[test]
    fn transfer_of_an_otp_lock() -> Result {
        fail_each_transfer(0, false, true, &|f, _| {
            let len = f.part.user_otp.len() * f.part.page_size;
            let result = f.mtd.otp_lock(0, len);
            ensure!(f.holds(Page::Array(0), 0, &[0xff; 64])?);
            ensure!(result.is_err() || f.rig.with_chip(|chip| chip.is_otp_locked()));
            result
        })
    }

    #[test]
    fn transfer_of_a_resume() -> Result {
        fail_each_transfer(0, true, false, &|f, n| {
            f.rig.with_chip(|chip| chip.power_cycle(clock::now()));
            f.mtd.resume();
            // A resume has nobody to report to. The next call completes it.
            let pending = f.rig.with_bus(|bus| bus.suspend_failure());
            f.fill(128 + n)?;
            f.verify(128 + n)?;
            f.rig.with_bus(|bus| bus.resume_failure(pending));
            Ok(())
        })
    }

    #[test]
    fn transfer_of_a_probe() -> Result {
        for (part, when) in families().flat_map(|p| [(p, When::Before), (p, When::After)]) {
            on_each([part], &|rig| {
                for nth in 1.. {
                    rig.power_cycle();
                    rig.with_bus(|bus| bus.fail_transfer(nth, 0, when));
                    let probed = rig.probe().is_ok();
                    if rig.with_bus(|bus| bus.is_failure_pending()) {
                        ensure!(probed && nth > 10);
                        break;
                    }
                    ensure_eq!((nth, probed), (nth, false));
                    ensure_eq!(rig.registers().config & (ECC_EN | OTP_EN), ECC_EN);
                    rig.wait_ready();
                }
                ensure_eq!((rig.stats().programs, rig.stats().erases), (0, 0));
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn a_chip_that_stays_busy() -> Result {
        let operations: [Operation<'_>; 5] = [
            &|f, _| f.verify(64).and(Ok(())),
            &|f, n| f.fill(128 + n),
            &|f, _| f.erase(5),
            &|f, _| f.is_bad(6).and(Ok(())),
            &|f, _| f.mtd.otp_read(Otp::User, 0, &mut [0; 8]).and(Ok(())),
        ];
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(64)?;
            flash.erase(5)?;
            for operation in operations {
                rig.with_chip(|chip| chip.faults.stuck = Stuck::AtNextOperation);
                let polls = rig.stats().status_polls;
                ensure_eq!(operation(&flash, 0), Err(ETIMEDOUT));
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
        on_each(all_parts(), &|rig| {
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
    fn success_from_a_chip_whose_locks_changed_is_not_believed() -> Result {
        on_each([part("EM78C044VCG")?, part("F50D2G41XA")?], &|rig| {
            let flash = Flash::probe(rig)?;
            // This is all that shows of a reset in the middle of a program.
            let upper_half = if flash.part.has_quad_enable() {
                0x30
            } else {
                0x50
            };
            rig.with_chip(|chip| chip.poke_register(0xa0, upper_half))?;
            ensure_eq!(flash.fill(64), Err(EROFS));
            flash.fill(65)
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
                    ensure_eq!(flash.verify_all(rows.clone()), Err(EIO));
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
                ensure_eq!(flash.fill(64), Err(EROFS));
                flash.fill(64)?;
                flash.verify(64).and(Ok(()))
            })?;
        }
        Ok(())
    }
}
