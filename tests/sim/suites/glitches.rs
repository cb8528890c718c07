// SPDX-License-Identifier: GPL-2.0

//! A bus that reads 00h and a chip that resets, which no controller reports.
//!
//! A call may fail, but never succeeds without having done its work, and never blames a block.

use super::{
    locks::locked,
    *, //
};
use crate::{
    bus::Glitch,
    chip::Identity,
    clock,
    mtd::Otp, //
};
use core::ops::Range;

/// Filled rows. Row 0 is filled too, since a reset brings it into the cache.
const ROWS: Range<u32> = 64..69;
/// One of them with as many flips as ECC corrects, and one with more.
const WORN: u32 = 67;
const LOST: u32 = 68;
/// Each attempt has a block of its own from here on, clear of any small lock.
const FIRST_BLOCK: u32 = 128;
/// Where the chip is written after each attempt.
const SCRATCH: u32 = 100;

/// How the chip is protected. A reset changes the least on a chip that is locked anyway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Locks {
    None,
    Boot,
    All,
    /// The EM73C with WP# low since power-on, which takes no register write.
    Pin,
}

/// What a call may fail with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Errors {
    /// Anything that is not a verdict of ECC.
    NotEcc,
    /// Nothing that makes UBI retire a block.
    NotWear,
}

/// One try at a call, with a glitch before one of its transfers.
struct Attempt<'a> {
    flash: &'a Flash<'a>,
    locks: Locks,
    /// A block that no earlier attempt has used.
    block: u32,
    nth: u32,
    glitch: Glitch,
    reached: core::cell::Cell<bool>,
}

impl Attempt<'_> {
    /// Makes the call with the glitch, and returns its value if it succeeded.
    ///
    /// `EDOM` from the call stands for wrong data.
    fn call<T>(&self, errors: Errors, call: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let rig = self.flash.rig;
        rig.with_bus(|bus| bus.glitch_at(self.nth, self.glitch));
        let result = call();
        rig.with_bus(|bus| {
            self.reached.set(!bus.is_glitch_pending());
            bus.glitch_at(0, self.glitch);
            bus.chip.faults.identity = Identity::Own;
        });
        match result {
            Ok(value) => Ok(Some(value)),
            Err(error) if !self.reached.get() => Err(error),
            Err(error) if errors == Errors::NotWear && ![EROFS, ENXIO].contains(&error) => {
                Err(error)
            }
            Err(error) if [EDOM, EBADMSG, EUCLEAN].contains(&error) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// Lets a read find the chip, and checks that it reports no flips.
    fn read(&self, read: impl FnOnce() -> Result<Flips>) -> Result {
        let flips = self.call(Errors::NotEcc, read)?;
        ensure_eq!(flips.unwrap_or_default(), Flips::default());
        Ok(())
    }

    /// Checks that the chip works again. Its first call may be the one that notices a reset.
    fn recover(&self) -> Result {
        let flash = self.flash;
        // For the slowest start, and until nothing is left in RAM.
        sleep_ms(101);
        if self.locks.is_writable() {
            let erase = || flash.erase(SCRATCH);
            erase().or_else(|error| match [EROFS, ENXIO].contains(&error) {
                true => erase(),
                false => Err(error),
            })?;
            flash.fill(SCRATCH * 64)?;
            flash.verify(SCRATCH * 64)?;
        } else {
            flash
                .verify(64)
                .or_else(|error| match [EDOM, EBADMSG].contains(&error) {
                    true => Err(error),
                    false => flash.verify(64),
                })?;
        }
        flash.ensure_at_rest()
    }
}

impl Locks {
    fn is_writable(self) -> bool {
        matches!(self, Self::None | Self::Boot)
    }

    fn blocks(self, part: &Part) -> Range<u32> {
        match self {
            Self::None => 0..0,
            Self::Boot => 0..part.blocks / 64,
            Self::All | Self::Pin => 0..part.blocks,
        }
    }

    /// Probes a new chip that has the filled rows and these locks.
    fn set_up(self, rig: &Rig) -> Result<Flash<'_>> {
        rig.with_chip(|chip| chip.wipe());
        let mut flash = Flash::probe(rig)?;
        flash.fill(0)?;
        flash.fill_all(ROWS)?;
        flash.flip(WORN, 1, flash.part.ecc_strength as usize)?;
        flash.flip(LOST, 1, 30)?;
        match self {
            Self::None => {}
            Self::Boot | Self::All => flash.set_lock(self.blocks(flash.part), true)?,
            Self::Pin => {
                rig.with_chip(|chip| chip.faults.wp_low = true);
                flash = flash.reboot()?;
            }
        }
        rig.with_chip(|chip| chip.faults.early_ready = true);
        Ok(flash)
    }
}

/// Lines and locks, for calls that write and for those that do not.
const WRITABLE: &[(u32, Locks)] = &[(1, Locks::None), (4, Locks::Boot)];
const ANY: &[(u32, Locks)] = &[
    (1, Locks::Boot),
    (4, Locks::None),
    (1, Locks::All),
    (4, Locks::All),
    (4, Locks::Pin),
];

/// Makes an attempt for each glitch before each transfer, on a new chip if it is possible `once`.
fn on_one_board(
    rig: &Rig,
    locks: Locks,
    once: bool,
    test: &dyn Fn(&Attempt<'_>) -> Result,
) -> Result {
    let (mut flash, mut block) = (locks.set_up(rig)?, FIRST_BLOCK);
    for glitch in [Glitch::Float, Glitch::Reset, Glitch::SlowReset] {
        for nth in 1.. {
            block += 1;
            let attempt = Attempt {
                flash: &flash,
                locks,
                block,
                nth,
                glitch,
                reached: false.into(),
            };
            test(&attempt)
                .and_then(|()| attempt.recover())
                .and_then(|()| {
                    ensure_eq!(locked(rig), locks.blocks(flash.part));
                    flash.ensure_reports(locks.blocks(flash.part))
                })
                .inspect_err(|_| pr_err!("{glitch:?} before transfer {nth}, locks {locks:?}\n"))?;
            let reached = attempt.reached.get();
            if once {
                flash.verify(0)?;
                drop(flash);
                flash = locks.set_up(rig)?;
            }
            if !reached {
                ensure!(nth > 1);
                break;
            }
        }
    }

    // Nothing went astray, and the chip is no longer sent what it cannot take.
    rig.clear_stats();
    flash.verify(0)?;
    flash.verify_all(ROWS.start..LOST)?;
    ensure!(!flash.is_bad(0)? && !flash.is_bad(SCRATCH)?);
    ensure!(flash.holds(Page::Otp(flash.part.user_otp.start), 0, &[0xff; 64])?);
    ensure!(!rig.with_chip(|chip| chip.is_otp_locked()));
    Ok(())
}

fn at_each_transfer(
    boards: &[(u32, Locks)],
    once: bool,
    test: &dyn Fn(&Attempt<'_>) -> Result,
) -> Result {
    for part in families() {
        let fits = |board: &&(u32, Locks)| board.1 != Locks::Pin || part.family == Family::Em73;
        for &(lines, locks) in boards.iter().filter(fits) {
            let config = Config {
                lines,
                ..Config::new(part)
            };
            on_rig(config, &[], &|rig| on_one_board(rig, locks, once, test))?;
        }
    }
    Ok(())
}

/// Checks that the attempt's block is good, both in the driver's memory and on the chip.
fn ensure_good(attempt: &Attempt<'_>) -> Result {
    let (flash, block) = (attempt.flash, attempt.block);
    attempt.recover()?;
    ensure!(!flash.is_bad(block)?);
    for page in flash.part.marker_pages {
        ensure!(flash.holds(
            Page::Array(block * 64 + page),
            flash.part.page_size,
            &[0xff; 2]
        )?);
    }
    Ok(())
}

#[kunit_tests(spinand_glitches)]
mod tests {
    use super::*;

    #[test]
    fn reads() -> Result {
        at_each_transfer(ANY, false, &|a| a.read(|| a.flash.verify_all(64..WORN)))
    }

    #[test]
    fn small_reads() -> Result {
        at_each_transfer(ANY, false, &|a| {
            // The page is in the chip's cache when the glitch comes, and the next one follows.
            let size = a.flash.part.page_size;
            a.flash.verify_piece(64, size - 128..size - 64)?;
            a.read(|| {
                a.flash.verify_piece(64, size - 64..size)?;
                a.flash.verify_piece(65, 0..64)
            })?;
            // What a failed read has fetched is not kept.
            sleep_ms(6);
            for row in [64, 65] {
                ensure!(a.flash.verify_piece(row, 512..576) != Err(EDOM));
            }
            Ok(())
        })
    }

    #[test]
    fn raw_reads() -> Result {
        at_each_transfer(ANY, false, &|a| {
            let (f, mut data) = (a.flash, [0; 64]);
            let read = || {
                f.mtd
                    .read_oob(f.page(65), f.rawest_mode(), &mut data, 0, &mut [])
            };
            let done = a.call(Errors::NotEcc, read)?.is_some();
            ensure!(!done || data == *pattern(65, 64)?);
            Ok(())
        })
    }

    #[test]
    fn verdicts_of_ecc() -> Result {
        at_each_transfer(&ANY[..3], false, &|a| {
            let flips = a.call(Errors::NotEcc, || {
                // Success would be reported here as wrong data.
                match a.flash.verify_piece(LOST, 0..64) {
                    Ok(_) => Err(EDOM),
                    Err(error) if error != EBADMSG => Err(error),
                    Err(_) => a.flash.verify(WORN),
                }
            })?;
            ensure!(flips.is_none_or(|flips| flips.unclean));
            Ok(())
        })
    }

    #[test]
    fn marker_checks_of_good_blocks() -> Result {
        at_each_transfer(ANY, false, &|a| {
            ensure!(a.call(Errors::NotEcc, || a.flash.is_bad(a.block))? != Some(true));
            ensure_good(a)
        })
    }

    #[test]
    fn marker_checks_of_bad_blocks() -> Result {
        at_each_transfer(ANY, false, &|a| {
            a.flash
                .rig
                .with_chip(|chip| chip.mark_factory_bad(a.block, 0))?;
            ensure!(a.call(Errors::NotEcc, || a.flash.is_bad(a.block))? != Some(false));
            a.recover()?;
            ensure!(a.flash.is_bad(a.block)?);
            Ok(())
        })
    }

    #[test]
    fn writes() -> Result {
        at_each_transfer(WRITABLE, false, &|a| {
            let (f, row) = (a.flash, a.block * 64);
            let data = pattern(row, 2 * f.part.page_size)?;
            let done = a.call(Errors::NotWear, || f.mtd.write(f.page(row), &data))?;
            // These come while Zetta's part still ignores them.
            let later = [row + 2, row + 3].map(|row| f.fill(row));
            for (row, page) in (row..).zip(data.chunks(f.part.page_size)) {
                ensure!(done.is_none() || f.holds(Page::Array(row), 0, page)?);
            }
            for (row, result) in (row + 2..).zip(later) {
                ensure!([Ok(()), Err(EROFS), Err(ENXIO)].contains(&result));
                ensure!(result.is_err() || f.holds(Page::Array(row), 0, &pattern(row, 2048)?)?);
            }
            ensure_good(a)
        })
    }

    #[test]
    fn erases() -> Result {
        at_each_transfer(WRITABLE, false, &|a| {
            let (f, row) = (a.flash, a.block * 64);
            f.fill(row)?;
            let first = a.call(Errors::NotWear, || f.erase(a.block))?;
            ensure!(first.is_none() || f.holds(Page::Array(row), 0, &[0xff; 64])?);
            let second = f.erase(a.block);
            ensure!([Ok(()), Err(EROFS), Err(ENXIO)].contains(&second));
            ensure!(second.is_err() || f.holds(Page::Array(row), 0, &[0xff; 64])?);
            ensure_good(a)
        })
    }

    #[test]
    fn marks() -> Result {
        at_each_transfer(WRITABLE, false, &|a| {
            let f = a.flash;
            let done = a.call(Errors::NotWear, || f.mtd.block_markbad(f.block(a.block)))?;
            a.recover()?;
            ensure!(done.is_none() || f.is_bad(a.block)?);
            ensure!(!f.is_bad(a.block + 1)?);
            Ok(())
        })
    }

    #[test]
    fn lock_changes() -> Result {
        for lock in [true, false] {
            at_each_transfer(&[(1, Locks::Boot), (4, Locks::Boot)], false, &|a| {
                let (f, boot) = (a.flash, Locks::Boot.blocks(a.flash.part));
                let (change, wanted) = match lock {
                    true => (boot.end..2 * boot.end, 0..2 * boot.end),
                    false => (boot.clone(), 0..0),
                };
                let done = a.call(Errors::NotEcc, || f.set_lock(change, lock))?;
                a.recover()?;
                let now = locked(f.rig);
                ensure!(now == wanted || (done.is_none() && now == boot));
                f.ensure_reports(now)?;
                f.set_lock(0..f.part.blocks, false)?;
                f.set_lock(boot, true)
            })?;
        }
        Ok(())
    }

    #[test]
    fn otp_reads() -> Result {
        at_each_transfer(&ANY[..4], false, &|a| {
            let (f, mut data) = (a.flash, [0; 16]);
            let read = a.call(Errors::NotEcc, || {
                ensure!(!f.mtd.otp_info(Otp::User)?[0].locked);
                f.mtd.otp_read(Otp::User, 0, &mut data)
            })?;
            ensure!(read.is_none() || (read, data) == (Some(16), [0xff; 16]));
            Ok(())
        })
    }

    #[test]
    fn otp_writes() -> Result {
        at_each_transfer(&[(1, Locks::All), (4, Locks::None)], true, &|a| {
            let (f, row) = (a.flash, a.flash.part.user_otp.start + 1);
            let done = a.call(Errors::NotEcc, || f.mtd.otp_write(f.page(1), b"serial"))?;
            ensure!(done.is_none() || f.holds(Page::Otp(row), 0, b"serial\xff\xff")?);
            ensure!(f.holds(Page::Array(row), 0, &[0xff; 8])?);
            a.recover()?;
            f.ensure_otp_is(false)
        })
    }

    #[test]
    fn otp_locks() -> Result {
        at_each_transfer(&[(1, Locks::All), (4, Locks::None)], true, &|a| {
            let f = a.flash;
            let done = a.call(Errors::NotEcc, || f.mtd.otp_lock(0, f.otp_len()))?;
            ensure!(done.is_none() || f.rig.with_chip(|chip| chip.is_otp_locked()));
            ensure!(f.holds(Page::Otp(f.part.user_otp.start), 0, &[0xff; 64])?);
            Ok(())
        })
    }

    #[test]
    fn a_bus_that_floats_for_several_calls_unlocks_nothing() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Locks::Boot.set_up(rig)?;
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
            ensure_eq!(locked(rig), Locks::Boot.blocks(flash.part));
            flash.verify(64)?;
            ensure!(read.is_err_and(|error| ![EDOM, EBADMSG].contains(&error)));
            ensure!(changes.iter().all(|r| [Err(EROFS), Err(ENXIO)].contains(r)));
            ensure!(bad.is_err() && !flash.is_bad(SCRATCH)? && !flash.is_bad(SCRATCH + 1)?);
            Ok(())
        })
    }

    #[test]
    fn em73c_gets_its_locks_back_when_wp_rises() -> Result {
        on_each([part("EM73C044VCG")?], &|rig| {
            let flash = Locks::Boot.set_up(rig)?;
            rig.with_chip(|chip| chip.faults.wp_low = true);
            rig.power_cycle();
            ensure!([Err(EROFS), Err(ENXIO)].contains(&flash.fill(SCRATCH * 64)));
            flash.verify(64)?;
            rig.with_chip(|chip| chip.faults.wp_low = false);
            flash.mtd.suspend()?;
            flash.mtd.resume();
            ensure_eq!(locked(rig), Locks::Boot.blocks(flash.part));
            flash.fill(SCRATCH * 64)
        })
    }

    #[test]
    fn zetta_is_written_as_soon_as_it_has_resumed() -> Result {
        on_each([part("ZD35Q1GC")?], &|rig| {
            let flash = Locks::None.set_up(rig)?;
            flash.mtd.suspend()?;
            rig.with_chip(|chip| chip.power_cycle(clock::now()));
            flash.mtd.resume();
            // An error here would make UBI go read-only after every suspend.
            flash.fill(128)?;
            flash.verify(128).and(Ok(()))
        })
    }
}
