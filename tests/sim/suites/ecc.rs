// SPDX-License-Identifier: GPL-2.0

//! What callers hear of bit flips.

use super::*;

/// The parts whose status tells a few flips from the limit.
fn with_graded_status() -> impl Iterator<Item = &'static Part> {
    representatives().filter(|part| reported(part, 1) < part.ecc_strength)
}

#[kunit_tests(spinand_ecc)]
mod tests {
    use super::*;

    #[test]
    fn every_count_in_every_sector() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            let (part, mut row) = (flash.part, 64);
            for sector in 0..part.sectors() {
                for flips in 0..=part.ecc_strength + 1 {
                    row += 1;
                    flash.fill(row)?;
                    flash.flip(row, sector, flips as usize)?;
                    // The worst sector counts, not the sum.
                    flash.flip(row, (sector + 1) % part.sectors(), flips.min(1) as usize)?;
                    let expected = Flips {
                        max: reported(part, flips),
                        unclean: is_unclean(part, reported(part, flips)),
                    };
                    let expected = (flips <= part.ecc_strength).then_some(expected);
                    ensure_eq!((flips, flash.verify(row)), (flips, expected.ok_or(EBADMSG)));
                    flash.ensure_at_rest()?;
                }
            }
            Ok(())
        })
    }

    #[test]
    fn flips_in_spare_and_parity_bytes() -> Result {
        on_each(with_graded_status(), &|rig| {
            let flash = Flash::probe(rig)?;
            let (part, spare) = (flash.part, flash.part.spare);
            let flip = |row, strip: crate::chip::Strip| {
                let column = part.page_size + strip.offset + strip.stride + 1;
                rig.with_chip(|chip| chip.flip_bit(Page::Array(row), column, 3))
            };
            flash.fill_all(65..67)?;
            flash.flip(65, 1, 2)?;
            flip(65, spare.protected)?;
            // Sources differ on what that byte is on a Zetta GA, so its flip is not counted.
            let is_in_doubt = part.family == Family::Zetta && part.source != Source::Datasheet;
            let counted = if is_in_doubt { 2 } else { 3 };
            ensure_eq!(flash.verify(65)?.max, reported(part, counted));
            // Some chips hide their parity. The status still proves a flip.
            flip(66, spare.parity)?;
            let flips = flash.verify(66)?;
            ensure!(flips.max > 0 && !flips.unclean);
            Ok(())
        })
    }

    #[test]
    fn first_middle_and_last_page_of_one_read() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            let (strength, rows) = (flash.part.ecc_strength, 64..84);
            flash.fill_all(rows.clone())?;
            for row in [64, 65, 73, 82, 83] {
                let before = flash.mtd.ecc_stats();
                flash.flip(row, 2, strength as usize)?;
                ensure_eq!(flash.verify_all(rows.clone())?.max, strength);
                ensure_eq!(flash.mtd.ecc_stats().corrected - before.corrected, strength);
                // The status of the page that a long read ends on is remembered.
                ensure_eq!(flash.verify(83)?.max, if row == 83 { strength } else { 0 });
                flash.flip(row, 2, strength as usize)?;

                flash.flip(row, 0, strength as usize + 1)?;
                ensure_eq!(flash.verify_all(rows.clone()), Err(EBADMSG));
                ensure_eq!(flash.mtd.ecc_stats().failed - before.failed, 1);
                flash.flip(row, 0, strength as usize + 1)?;
                flash.ensure_at_rest()?;
            }
            Ok(())
        })
    }

    #[test]
    fn flips_in_an_erased_page() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            // A Zetta first has to show its parity.
            flash.fill(0)?;
            for (row, flips) in (65..).zip([1, flash.part.ecc_strength]) {
                flash.flip(row, 1, flips as usize)?;
                for _ in 0..2 {
                    ensure_eq!(flash.verify_blank(row)?.max, reported(flash.part, flips));
                    flash.ensure_at_rest()?;
                }
            }
            let mut pages = pattern(0, 4 * flash.part.page_size)?;
            flash.mtd.read(flash.page(64), &mut pages)?;
            ensure!(pages == blank(pages.len())?);
            Ok(())
        })
    }

    #[test]
    fn too_many_flips_in_an_erased_page() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            // A Zetta first has to show its parity.
            flash.fill(0)?;
            let (size, limit) = (flash.part.page_size, flash.part.ecc_strength as usize);
            let mut got = blank(3 * size)?;
            for (row, (sector, flips)) in (65..).step_by(3).zip([(0, limit + 1), (3, 5 * limit)]) {
                flash.flip(row, sector, flips)?;
                let before = flash.mtd.ecc_stats().failed;
                ensure_eq!(
                    flash.mtd.read(flash.page(row), &mut got[..size]),
                    Err(EBADMSG)
                );
                ensure_eq!(flash.mtd.read(flash.page(row - 1), &mut got), Err(EBADMSG));
                ensure_eq!(flash.mtd.ecc_stats().failed - before, 2);
            }
            // As many zeros, written on purpose, are data.
            let mut data = blank(size)?;
            data[100..102].fill(0);
            flash.mtd.write(flash.page(128), &data)?;
            ensure_eq!(flash.mtd.read(flash.page(128), &mut got[..size])?.max, 0);
            ensure!(got[..size] == *data);
            Ok(())
        })
    }

    #[test]
    fn data_that_looks_like_an_erased_page_with_flips() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            let size = flash.part.page_size;
            for (row, column) in (64..).zip([0, 700, size - 1]) {
                let (mut data, mut got) = (blank(size)?, blank(size)?);
                data[column] = 0xfe;
                flash.mtd.write(flash.page(row), &data)?;
                ensure_eq!(flash.mtd.read(flash.page(row), &mut got)?.max, 0);
                ensure!(got == data);
                (flash.mtd).read(flash.page(row) + column as u64, &mut got[..1])?;
                ensure_eq!(got[0], 0xfe);
            }
            Ok(())
        })
    }

    #[test]
    fn a_new_read_of_the_array_gets_a_new_count() -> Result {
        on_each([part("EM78C044VCG")?, part("ZD35Q1GC")?], &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(64)?;
            flash.flip(64, 0, 1)?;
            ensure_eq!(flash.verify(64)?.max, 1);
            flash.flip(64, 1, 6)?;
            ensure_eq!(flash.verify(64)?.max, 6);
            Ok(())
        })
    }

    #[test]
    fn a_retry_goes_to_the_array() -> Result {
        on_each(representatives(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.fill(64)?;
            flash.flip(64, 0, 9)?;
            ensure_eq!(flash.verify(64), Err(EBADMSG));
            flash.flip(64, 0, 9)?;
            ensure_eq!(flash.verify(64)?.max, 0);
            Ok(())
        })
    }
}
