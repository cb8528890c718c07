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

    match random.below(20) {
        0 => {
            flash.erase(first / 64 + block as u32)?;
            model.data[block * 64 * size..][..64 * size].fill(0xff);
            model.spare[block * 64 * free..][..64 * free].fill(0xff);
            model.next[block] = 0;
        }
        1..=3 if room > 0 => {
            let pages = 1 + random.below(room.min(6));
            let data = pattern(random.next(), pages * size)?;
            mtd.write(at(page * size), &data)?;
            model.data[page * size..][..data.len()].copy_from_slice(&data);
            model.next[block] += pages;
            if random.below(3) == 0 {
                let flips = 1 + random.below(flash.part.ecc_strength as usize);
                flash.flip(first + page as u32, random.below(4), flips)?;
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
        8..=10 => {
            let page = block * 64 + random.below(model.next[block] + 1).min(63);
            let (mut data, mut spare) = (blank(random.below(size))?, blank(free)?);
            mtd.read_oob(at(page * size), Mode::Auto, &mut data, 0, &mut spare)?;
            ensure!(*data == model.data[page * size..][..data.len()]);
            ensure!(*spare == model.spare[page * free..][..free]);
        }
        // Mostly around the last write, where a stale cache would show.
        _ => {
            let start = (page.saturating_sub(random.below(4)) * size + random.below(size))
                % model.data.len();
            let longest = [64, 64, size, size, 3 * size, 24 * size][random.below(6)];
            let mut data = blank((1 + random.below(longest)).min(model.data.len() - start))?;
            mtd.read(at(start), &mut data)?;
            ensure!(*data == model.data[start..][..data.len()]);
        }
    }
    Ok(())
}

#[kunit_tests(spinand_property)]
mod tests {
    use super::*;

    #[test]
    fn random_operations() -> Result {
        let controllers = [(4, 0), (2, 1024), (1, 250)];
        let runs = all_parts().flat_map(|part| controllers.map(|controller| (part, controller)));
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
