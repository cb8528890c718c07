// SPDX-License-Identifier: GPL-2.0

//! Random MTD operations, against a plain copy in memory.

use super::*;

const BLOCKS: usize = 4;
const PAGES: usize = BLOCKS * 64;

/// The last blocks of a chip, as they should read.
struct Model {
    data: KVVec<u8>,
    /// The free OOB bytes of each page.
    spare: KVVec<u8>,
    /// The next page to program in each block.
    next: [usize; BLOCKS],
    /// The flips in the one sector of each page that may have some.
    flips: [u8; PAGES],
    /// The blocks that have been marked bad. They lie elsewhere.
    marks: u32,
}

impl Model {
    /// Reads up to `len` bytes from `start`, and checks them and their verdict.
    fn check(&self, flash: &Flash<'_>, start: usize, len: usize) -> Result {
        let (size, start) = (flash.part.page_size, start % self.data.len());
        let end = self.data.len().min(start + len);
        let at = flash.page(flash.part.pages() - PAGES as u32) + start as u64;
        let mut data = blank(end - start)?;
        let flips = flash.mtd.read(at, &mut data)?;
        ensure!(*data == self.data[start..end]);
        let worst = self.flips[start / size..end.div_ceil(size)].iter().max();
        ensure_eq!(
            flips.max,
            reported(flash.part, worst.map_or(0, |&n| n.into()))
        );
        Ok(())
    }

    /// Makes the small reads that bring `page` or its neighbours into RAM, or have them read ahead.
    fn browse(&self, flash: &Flash<'_>, page: usize, random: &mut Random) -> Result {
        let size = flash.part.page_size;
        if random.below(2) == 0 {
            return (0..4).try_for_each(|_| {
                let start = (page + random.below(2)) * size + random.below(size);
                self.check(flash, start, 1 + random.below(64))
            });
        }
        // A stream that ends just before the page, or in it.
        let len = [256, 700, size / 2][random.below(3)];
        let start = ((page + random.below(2)) * size).saturating_sub(4 * len);
        (0..4).try_for_each(|i| self.check(flash, start + i * len, len))
    }

    fn flip(&mut self, flash: &Flash<'_>, page: usize, random: &mut Random) -> Result {
        let flips = 1 + random.below(flash.part.ecc_strength as usize);
        self.flips[page] = flips as u8;
        let row = flash.part.pages() - (PAGES - page) as u32;
        flash.flip(row, random.below(4), flips)
    }
}

/// Marks a block whose marker has just been read, and reads that again.
fn mark(flash: &Flash<'_>, block: u32) -> Result {
    let (at, mut marker) = (flash.block(block), [0; 2]);
    let mut read = || (flash.mtd).read_oob(at, Mode::Place, &mut [0; 8], 0, &mut marker);
    read().and_then(|_| read())?;
    flash.mtd.block_markbad(at)?;
    // Where ECC covers the marker, the mark spoils the page.
    ensure!(read().is_ok() || read() == Err(EBADMSG));
    ensure!(marker.starts_with(&[0; 2][..flash.part.marker_len]));
    Ok(())
}

fn step(flash: &Flash<'_>, model: &mut Model, random: &mut Random) -> Result {
    let (mtd, size, free) = (
        &flash.mtd,
        flash.part.page_size,
        flash.mtd.oobavail() as usize,
    );
    let first = flash.part.pages() - PAGES as u32;
    let at = |offset: usize| flash.page(first) + offset as u64;
    let block = random.below(BLOCKS);
    let (page, room) = (block * 64 + model.next[block], 64 - model.next[block]);

    // Around the next page to be written, or one that an erase or a flip will change.
    let used = block * 64 + random.below(model.next[block].max(1));
    let watched = [page, page, used][random.below(3)];
    let (kind, browse) = (random.below(22), random.below(4) != 0);
    let browse = browse && kind < 10;
    if browse {
        model.browse(flash, watched, random)?;
    }

    match kind {
        0 => {
            flash.erase(first / 64 + block as u32)?;
            model.data[block * 64 * size..][..64 * size].fill(0xff);
            model.spare[block * 64 * free..][..64 * free].fill(0xff);
            model.flips[block * 64..][..64].fill(0);
            model.next[block] = 0;
        }
        1..=3 if room > 0 => {
            let pages = 1 + random.below(room.min(6));
            let data = pattern(random.next(), pages * size)?;
            mtd.write(at(page * size), &data)?;
            model.data[page * size..][..data.len()].copy_from_slice(&data);
            model.next[block] += pages;
            if random.below(3) == 0 {
                model.flip(flash, page, random)?;
            }
        }
        4..=6 if room > 0 => {
            let data = pattern(random.next(), size * random.below(2))?;
            let offset = random.below(free);
            let spare = pattern(random.next(), 1 + random.below(free - offset))?;
            mtd.write_oob(at(page * size), Mode::Auto, &data, offset as u32, &spare)?;
            model.data[page * size..][..data.len()].copy_from_slice(&data);
            model.spare[page * free + offset..][..spare.len()].copy_from_slice(&spare);
            model.next[block] += 1;
        }
        7 => {
            mtd.suspend()?;
            flash.rig.power_cycle();
            mtd.resume();
        }
        8 => {
            model.marks += 1;
            mark(flash, 100 + model.marks)?;
        }
        9 if model.flips[used] == 0 && model.data[used * size..][..4] != [0xff; 4] => {
            // Nothing tells the driver of this, so it shows only once a kept page is too old.
            model.flip(flash, used, random)?;
            sleep_ms(101);
        }
        10..=12 => {
            let page = block * 64 + random.below(model.next[block] + 1).min(63);
            let (mut data, mut spare) = (blank(random.below(size))?, blank(free)?);
            mtd.read_oob(at(page * size), Mode::Auto, &mut data, 0, &mut spare)?;
            ensure!(*data == model.data[page * size..][..data.len()]);
            ensure!(*spare == model.spare[page * free..][..free]);
        }
        // Mostly around the last write, where a stale cache would show.
        _ => {
            let start = page.saturating_sub(random.below(4)) * size + random.below(size);
            let longest = [64, 64, size, size, 3 * size, 24 * size][random.below(6)];
            model.check(flash, start, 1 + random.below(longest))?;
        }
    }
    if browse {
        model.browse(flash, watched, random)?;
    }
    Ok(())
}

#[kunit_tests(spinand_property)]
mod tests {
    use super::*;

    #[test]
    fn random_operations() -> Result {
        let controllers = [(4, 0), (2, 1024), (1, 250)];
        let runs =
            representatives().flat_map(|part| controllers.map(|controller| (part, controller)));
        for (seed, (part, (lines, max_transfer))) in (1..).zip(runs) {
            let config = Config {
                lines,
                max_transfer,
                ..Config::new(part)
            };
            on_rig(config, split_breaches(&config), &|rig| {
                let (flash, mut random) = (Flash::probe(rig)?, Random::new(seed));
                let mut model = Model {
                    data: blank(PAGES * part.page_size)?,
                    spare: blank(PAGES * flash.mtd.oobavail() as usize)?,
                    next: [0; BLOCKS],
                    flips: [0; PAGES],
                    marks: 0,
                };
                (0..400).try_for_each(|i| {
                    step(&flash, &mut model, &mut random)
                        .inspect_err(|_| pr_err!("seed {seed}, step {i}\n"))
                })
            })?;
        }
        Ok(())
    }
}
