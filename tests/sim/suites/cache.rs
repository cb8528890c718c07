// SPDX-License-Identifier: GPL-2.0

//! The pages that the driver keeps in RAM, which must never hide what the flash holds.

use super::*;
use crate::{
    chip::{
        Failure,
        Target,
        Timing, //
    },
    clock,
    mtd::Otp, //
};

/// A blank page whose reading pushes any other out of the chip's own cache.
const ELSEWHERE: u32 = 30 * 64;

impl Flash<'_> {
    /// Reads a piece of a page, whatever it holds, and not where the last such read ended.
    fn touch(&self, row: u32) -> Result<Flips> {
        self.mtd.read(self.page(row) + 512, &mut [0; 64])
    }

    /// Whether a piece of a page comes without any of it crossing the bus.
    fn is_kept(&self, row: u32) -> Result<bool> {
        let before = self.rig.stats();
        self.touch(row)?;
        let after = self.rig.stats();
        Ok((after.page_reads, after.cache_bytes_read)
            == (before.page_reads, before.cache_bytes_read))
    }

    /// Gets a page into RAM, and out of the chip's cache.
    fn keep(&self, row: u32) -> Result {
        self.touch(row)?;
        self.touch(row)?;
        self.verify_blank(ELSEWHERE)?;
        ensure_eq!((row, self.is_kept(row)?), (row, true));
        Ok(())
    }

    /// Returns the pages that `work` makes the chip read from its array.
    fn array_reads<T>(&self, work: impl FnOnce() -> T) -> (T, u64) {
        let before = self.rig.stats().page_reads;
        (work(), self.rig.stats().page_reads - before)
    }

    /// Reads filled pages in contiguous pieces, and passes on the result of each.
    fn stream(
        &self,
        rows: core::ops::Range<u32>,
        mut each: impl FnMut(u32, Result<Flips>) -> Result,
    ) -> Result {
        for row in rows {
            for column in (0..self.part.page_size).step_by(512) {
                each(row, self.verify_piece(row, column..column + 512))?;
            }
        }
        Ok(())
    }

    /// Streams up to `row`, which the chip may then be reading ahead.
    fn stream_up_to(&self, row: u32) -> Result {
        self.stream(row - 3..row, |_, result| result.and(Ok(())))
    }
}

fn on_probed(test: &dyn Fn(&Flash<'_>) -> Result) -> Result {
    on_each(families(), &|rig| test(&Flash::probe(rig)?))
}

/// Something that is done to a row or its block.
type Event<'a> = &'a dyn Fn(&Flash<'_>, u32) -> Result;

fn ensure_fails<T>(result: Result<T>) -> Result {
    ensure_eq!(result.err(), Some(EIO));
    Ok(())
}

#[kunit_tests(spinand_cache)]
mod tests {
    use super::*;

    #[test]
    fn pages_that_are_used_again_are_kept() -> Result {
        on_probed(&|f| {
            f.fill_all(64..80)?;
            let rows = || (64..80).step_by(2);
            // By turns, so that the chip's cache never has the page.
            (0..2)
                .flat_map(|_| rows())
                .try_for_each(|row| f.touch(row).and(Ok(())))?;
            f.rig.clear_stats();
            let size = f.part.page_size;
            for columns in [size - 100..size - 1, 0..1, 777..2000] {
                rows().try_for_each(|row| f.verify_piece(row, columns.clone()).and(Ok(())))?;
            }
            ensure_eq!(
                (f.rig.stats().page_reads, f.rig.stats().cache_bytes_read),
                (0, 0)
            );
            Ok(())
        })
    }

    #[test]
    fn a_stream_is_read_once_and_kept() -> Result {
        on_probed(&|f| {
            f.fill_all(64..72)?;
            let (result, reads) = f.array_reads(|| f.stream(64..72, |_, r| r.and(Ok(()))));
            // One more may have been read ahead.
            ensure!(result.is_ok() && reads <= 9);
            ensure!(f.is_kept(66)? && f.is_kept(70)?);
            Ok(())
        })
    }

    #[test]
    fn streams_that_take_turns() -> Result {
        on_probed(&|f| {
            let strength = f.part.ecc_strength;
            f.fill_all(64..80)?;
            f.fill_all(192..208)?;
            f.flip(74, 0, strength as usize)?;
            f.flip(204, 0, 30)?;
            f.rig.clear_stats();
            for (page, column) in (0..16).flat_map(|page| [0, 600, 1200].map(|c| (page, c))) {
                for row in [64 + page, 192 + page] {
                    let expected = match row {
                        74 => Ok(reported(f.part, strength)),
                        204 => Err(EBADMSG),
                        _ => Ok(0),
                    };
                    let found = f.verify_piece(row, column..column + 100);
                    ensure_eq!((row, found.map(|flips| flips.max)), (row, expected));
                }
            }
            ensure_eq!(f.mtd.ecc_stats().corrected, reported(f.part, strength));
            // Only the first pages, the two with flips and the last guesses cost more than once.
            ensure_eq!(f.rig.stats().page_reads.max(32 + 14), 32 + 14);
            Ok(())
        })
    }

    #[test]
    fn no_more_than_16_pages() -> Result {
        on_probed(&|f| {
            let rows = || (64..104).step_by(2);
            rows().try_for_each(|row| f.keep(row))?;
            let mut kept = 0;
            for row in rows().rev() {
                kept += u32::from(f.is_kept(row)?);
            }
            ensure!((1..=16).contains(&kept));
            Ok(())
        })
    }

    #[test]
    fn whole_pages_come_from_the_chip() -> Result {
        on_probed(&|f| {
            f.fill_all(64..70)?;
            for (row, rows) in [(65, 65..66), (68, 67..70)] {
                f.keep(row)?;
                f.flip(row, 0, 2)?;
                ensure_eq!(f.verify_all(rows)?.max, reported(f.part, 2));
            }
            // Once the page is known to be bad, its copy is gone too.
            f.keep(66)?;
            f.flip(66, 0, 30)?;
            ensure_eq!(f.verify(66), Err(EBADMSG));
            ensure_eq!(f.touch(66), Err(EBADMSG));
            Ok(())
        })
    }

    #[test]
    fn raw_reads_neither_use_it_nor_fill_it() -> Result {
        on_each(families().filter(|part| part.has_raw_access()), &|rig| {
            let f = Flash::probe(rig)?;
            f.fill_all(64..67)?;
            f.keep(64)?;
            for row in [64, 66] {
                rig.with_chip(|chip| chip.flip_bit(Page::Array(row), 3, 0))?;
                for _ in 0..3 {
                    let mut got = [0; 8];
                    (f.mtd).read_oob(f.page(row), Mode::Raw, &mut got, 0, &mut [])?;
                    ensure_eq!(got[3], pattern(row, 4)?[3] ^ 1);
                }
                f.verify_piece(row, 0..8)?;
            }
            Ok(())
        })
    }

    #[test]
    fn otp_pages_are_not_the_rows_of_the_same_number() -> Result {
        on_probed(&|f| {
            let row = f.part.user_otp.start;
            f.fill(row)?;
            f.keep(row)?;
            f.mtd.otp_write(0, b"serial")?;
            for _ in 0..3 {
                let mut got = [0; 6];
                f.mtd.otp_read(Otp::User, 0, &mut got)?;
                ensure_eq!(got, *b"serial");
            }
            f.verify_piece(row, 0..6).and(Ok(()))
        })
    }

    #[test]
    fn each_event_drops_the_page() -> Result {
        let events: [Event<'_>; 12] = [
            &|f, row| f.fill(row),
            &|f, row| (f.mtd).write(f.page(row - 1), &pattern(0, 3 * f.part.page_size)?),
            &|f, row| (f.mtd).write_oob(f.page(row), Mode::Auto, &[], 0, &[0]),
            &|f, row| {
                let data = pattern(0, f.part.page_size)?;
                (f.mtd).write_oob(f.page(row), f.rawest_mode(), &data, 0, &[])
            },
            &|f, row| {
                f.rig
                    .with_chip(|chip| chip.fail_program(Target::Next, Failure::Once))?;
                ensure_fails(f.fill(row))
            },
            &|f, row| f.erase(row / 64),
            &|f, row| f.mtd.erase(f.block(row / 64 - 1), f.block(2)),
            &|f, row| {
                f.rig
                    .with_chip(|chip| chip.fail_erase(Target::Next, Failure::Once))?;
                ensure_fails(f.erase(row / 64))
            },
            &|f, row| ensure_fails(f.on_a_dead_bus(|| f.verify_blank(row))),
            &|f, _| f.mtd.suspend().map(|()| f.mtd.resume()),
            &|f, _| {
                f.mtd.suspend()?;
                f.rig.power_cycle();
                f.mtd.resume();
                Ok(())
            },
            // The only one that is on the first page of its block.
            &|f, row| f.mtd.block_markbad(f.page(row)),
        ];
        on_probed(&|f| {
            for (i, event) in (0..).zip(events) {
                let row = (2 + 2 * i) * 64 + if i == 11 { 0 } else { 62 };
                // The marker check of an erase or a mark then needs no read.
                ensure!(!f.is_bad(row / 64 - 1)? && !f.is_bad(row / 64)?);
                f.keep(row)?;
                event(f, row)?;
                ensure_eq!((i, f.array_reads(|| f.touch(row)).1 > 0), (i, true));
            }
            Ok(())
        })
    }

    #[test]
    fn a_write_that_was_read_back_leaves_no_page_behind() -> Result {
        on_probed(&|f| {
            ensure!(!f.is_bad(1)?);
            // The chip is done before the driver can look, as when the task is preempted.
            (f.rig).with_bus(|bus| (bus.wire_time, bus.setup_ns) = (true, 1_000_000));
            ensure_eq!(f.array_reads(|| f.fill(64)), (Ok(()), 1));
            f.rig.with_bus(|bus| bus.setup_ns = 0);
            ensure_eq!(f.array_reads(|| f.touch(64)).1, 1);
            Ok(())
        })
    }

    #[test]
    fn nothing_is_served_after_100_ms() -> Result {
        on_probed(&|f| {
            // The age counts from the read of the array, not from the second use or the last.
            for (row, first_pause) in [(64, 0), (66, 4), (68, 60)] {
                f.fill(row)?;
                f.touch(row)?;
                let read_at = clock::now();
                f.flip(row, 0, 2)?;
                sleep_ms(first_pause);
                while clock::now() - read_at <= 100_000_000 {
                    f.touch(row)?;
                    fsleep(Delta::from_micros(900));
                }
                ensure_eq!((row, f.touch(row)?.max), (row, reported(f.part, 2)));
            }

            f.fill_all(128..132)?;
            f.stream_up_to(131)?;
            sleep_ms(101);
            f.flip(131, 0, 2)?;
            ensure_eq!(f.verify_piece(131, 0..512)?.max, reported(f.part, 2));
            Ok(())
        })
    }

    #[test]
    fn a_long_read_may_end_in_a_kept_page() -> Result {
        on_probed(&|f| {
            f.fill_all(64..85)?;
            f.keep(84)?;
            let mut data = pattern(0, 20 * f.part.page_size + 64)?;
            f.mtd.read(f.page(64), &mut data)?;
            f.flip(84, 0, 2)?;
            sleep_ms(101);
            ensure_eq!(f.verify(84)?.max, reported(f.part, 2));
            Ok(())
        })
    }

    #[test]
    fn every_reader_hears_and_the_flips_count_once() -> Result {
        on_each(representatives(), &|rig| {
            let f = &Flash::probe(rig)?;
            let strength = f.part.ecc_strength;
            for (block, flips) in [(1, strength.min(2)), (2, strength.min(3)), (3, strength)] {
                let (row, before) = (block * 64, f.mtd.ecc_stats().corrected);
                let max = reported(f.part, flips);
                let unclean = is_unclean(f.part, max);
                f.fill(row)?;
                f.flip(row, 3, flips as usize)?;
                // The marker check loads the page, but is not a reader.
                ensure!(!f.is_bad(block)?);
                let stream = (0..2048).step_by(256).map(|start| start..start + 256);
                for columns in Iterator::chain(stream, [100..164, 100..164]) {
                    ensure_eq!(f.verify_piece(row, columns)?, Flips { max, unclean });
                }
                f.verify_blank(ELSEWHERE)?;
                ensure!(f.is_kept(row)?);
                ensure_eq!(f.verify_piece(row, 0..64)?, Flips { max, unclean });
                ensure_eq!(f.mtd.ecc_stats().corrected - before, max);
            }
            Ok(())
        })
    }

    #[test]
    fn verdicts_stay_with_their_pages_in_a_stream() -> Result {
        on_probed(&|f| {
            let strength = f.part.ecc_strength;
            let flips = [0, 0, 2, 0, strength, 30, 0, 1, 30];
            f.fill_all(64..73)?;
            for (row, count) in (64..).zip(flips) {
                f.flip(row, 1, count as usize)?;
            }
            // The last page is at most read ahead, and has no reader.
            let mut failures = 0;
            f.stream(64..72, |row, result| {
                let expected = match flips[row as usize - 64] {
                    count if count <= strength => Ok(reported(f.part, count)),
                    _ => Err(EBADMSG),
                };
                failures += u32::from(result.is_err());
                ensure_eq!((row, result.map(|flips| flips.max)), (row, expected));
                Ok(())
            })?;
            let corrected = [2, strength, 1].map(|count| reported(f.part, count));
            let stats = f.mtd.ecc_stats();
            ensure_eq!(
                (stats.corrected, stats.failed),
                (corrected.iter().sum(), failures)
            );
            Ok(())
        })
    }

    #[test]
    fn a_failed_page_is_never_kept() -> Result {
        on_probed(&|f| {
            f.fill(64)?;
            f.flip(64, 0, 30)?;
            for _ in 0..4 {
                let (result, reads) = f.array_reads(|| f.touch(64));
                ensure!(result == Err(EBADMSG) && reads > 0);
            }
            f.flip(64, 0, 30)?;
            ensure_eq!(f.verify_piece(64, 0..64)?.max, 0);
            Ok(())
        })
    }

    #[test]
    fn an_erased_page_is_kept_without_its_flips() -> Result {
        on_probed(&|f| {
            f.fill(0)?;
            f.flip(64, 0, 3)?;
            for column in [0, 256, 0, 128] {
                let mut got = [0; 256];
                f.mtd.read(f.page(64) + column, &mut got)?;
                ensure!(got == [0xff; 256]);
            }
            Ok(())
        })
    }

    #[test]
    fn anything_may_follow_a_read_ahead() -> Result {
        let events: [Event<'_>; 9] = [
            &|f, row| {
                f.fill(row)
                    .and_then(|()| f.verify_piece(row, 0..512))
                    .and(Ok(()))
            },
            &|f, row| {
                f.fill(row + 64)?;
                f.verify(row + 64).and(f.verify_blank(row)).and(Ok(()))
            },
            &|f, row| {
                let mut got = [0; 8];
                f.erase(row / 64)?;
                f.mtd.read(f.page(row - 1), &mut got)?;
                ensure_eq!(got, [0xff; 8]);
                Ok(())
            },
            &|f, _| {
                f.mtd.suspend()?;
                f.ensure_at_rest().map(|()| f.mtd.resume())
            },
            &|f, row| f.verify(row - 3).and(Ok(())),
            &|f, row| {
                let mut got = [0; 8];
                (f.mtd).read_oob(f.page(row - 2), f.rawest_mode(), &mut got, 0, &mut [])?;
                ensure!(got == *pattern(row - 2, 8)?);
                Ok(())
            },
            &|f, row| f.mtd.block_markbad(f.page(row + 64)),
            &|f, _| f.mtd.otp_read(Otp::User, 0, &mut [0; 8]).and(Ok(())),
            &|f, _| (f.mtd.lock(0, f.mtd.size())).and_then(|()| f.mtd.unlock(0, f.mtd.size())),
        ];
        for hardware_poll in [false, true] {
            on_each(families(), &|rig| {
                rig.with_bus(|bus| bus.hardware_poll = hardware_poll);
                rig.with_chip(|chip| chip.faults.timing = Timing::Maximum);
                let f = Flash::probe(rig)?;
                for (i, event) in (0..).zip(events) {
                    let row = (2 + 2 * i) * 64 + 10;
                    f.fill_all(row - 3..row)?;
                    f.stream_up_to(row)?;
                    event(&f, row).inspect_err(|_| pr_err!("event {i}\n"))?;
                }

                // Nothing lies beyond the last page, and an unbind leaves the chip idle.
                for end in [f.part.pages(), 40 * 64 + 10] {
                    f.fill_all(end - 3..end)?;
                    f.stream_up_to(end)?;
                }
                drop(f);
                ensure_eq!(rig.registers().status & 0x81, 0);
                Ok(())
            })?;
        }
        Ok(())
    }
}
