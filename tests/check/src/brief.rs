// SPDX-License-Identifier: GPL-2.0

//! A short round of work with no mishap, for every part and every reading of one.

use crate::{
    board::{
        Board,
        Config,
        Memory, //
    },
    mtd::spinand::{
        time,
        Driver,
        PageRead,
        PageWrite, //
    },
    nand::Nand,
    prelude::*,
    run::{
        pattern,
        require,
        Run,
        Verdict, //
    },
    sweep::check_breaches,
    workloads, //
};
use spinand_chip::{
    Family,
    Page,
    PAGES_PER_BLOCK, //
};

/// One source gives the F50L2G41KA the ECC of ESMT's 1 Gbit parts. Five others contradict it, and
/// nothing on the bus would show it. Data is right under this reading, but is not scrubbed.
const SCRUBBED_TOO_LATE: &str = "F50L2G41KA/1-bit";

/// The first and the last two blocks, which are in both planes.
fn every_block_is_reached(run: &mut Run<'_>) -> Verdict {
    let model = run.board().config.part;
    same_name(run)?;
    let blocks = [0, 1, model.blocks - 2, model.blocks - 1];
    let rows = blocks.map(|block| block * PAGES_PER_BLOCK..block * PAGES_PER_BLOCK + 2);
    for (block, rows) in blocks.into_iter().zip(rows.clone()) {
        run.erase(block)?;
        run.write(rows, true)?;
    }
    for (block, rows) in blocks.into_iter().zip(rows) {
        run.check_marker(block, false)?;
        let data = pattern(rows.clone(), model.page_size);
        run.read(rows.start, 0, &data, Some(0..1), true)?;
    }
    Ok(())
}

fn same_name(run: &mut Run<'_>) -> Verdict {
    let wanted = match run.board().config.part {
        model if model.name.contains("/no-onfi") => "ZD35Q1GC",
        model => model.base_name(),
    };
    let part = &run.nand.part;
    let found = (part.model.as_str(), part.geometry.blocks);
    let right = found == (wanted, run.nand.dev.board.config.part.blocks);
    require(right, || format!("it was taken for {found:?}"))
}

fn free_bytes_keep_their_data(run: &mut Run<'_>) -> Verdict {
    let model = run.board().config.part;
    let Nand {
        driver, dev, part, ..
    } = &mut run.nand;
    let (size, all) = (model.page_size, 0..part.geometry.raw_page_size());
    let free: Vec<_> = (0..).map_while(|n| part.oob.free(n)).flatten().collect();
    let mut page = pattern(7..8, size);
    page.resize(all.end, 0xff);
    for &byte in &free {
        require(!model.is_parity(byte), || {
            format!("free OOB byte {byte} is parity")
        })?;
        page[size + byte] = byte as u8 & 0x7f;
    }

    let row = 2 * PAGES_PER_BLOCK;
    let (following, ecc) = (0, true);
    let write = PageWrite {
        row,
        first_in_block: true,
        following,
        ecc,
    };
    let read = PageRead {
        row,
        columns: 0..free.last().map_or(size, |last| size + last + 1),
        following,
        ecc,
        repeatable: false,
    };
    dev.bytes(all.clone()).unwrap().copy_from_slice(&page);
    let result = driver.write_page(dev, &write).and_then(|()| {
        dev.bytes(all.clone())?.fill(0);
        driver.read_page(dev, &read)
    });
    let found = dev.bytes(all).unwrap();
    let intact = free.iter().all(|n| found[size + n] == page[size + n]);
    require(result.is_ok() && intact, || "free OOB data is lost".into())?;
    run.check_marker(2, false)
}

/// Data is right up to the limit, UBI scrubs it there at the latest, and one more flip fails.
fn flips_up_to_and_past_the_limit(run: &mut Run<'_>) -> Verdict {
    let model = run.board().config.part;
    let strength = run.nand.part.ecc.strength;
    let threshold = run.nand.features.bitflip_threshold;
    for flips in 1..=model.ecc_strength + 1 {
        let row = 3 * PAGES_PER_BLOCK + flips;
        run.write(row..row + 1, true)?;
        let chip = &mut run.board().chip;
        chip.flip_bits(Page::Array(row), 1, flips as usize).unwrap();
        let least = match flips == model.ecc_strength && model.name != SCRUBBED_TOO_LATE {
            true => threshold,
            false => threshold.min(flips as u8),
        };
        // One weak cell must not have its block scrubbed at every read.
        let most = if flips == 1 && threshold > 1 {
            threshold - 1
        } else {
            strength
        };
        let reported = (flips <= model.ecc_strength).then_some(least..most + 1);
        let data = pattern(row..row + 1, model.page_size);
        run.read(row, 0, &data, reported, true)?;
    }
    Ok(())
}

/// As Amlogic's driver lets JFFS2 do, in bytes where other sources have the parity.
fn write_with_cleanmarker(run: &mut Run<'_>, row: u32) -> Verdict {
    let Nand {
        driver, dev, part, ..
    } = &mut run.nand;
    let mut page = pattern(row..row + 1, part.geometry.page_size);
    page.extend([0xff, 0xff, 0x85, 0x19, 0x03, 0x20, 0x08, 0, 0, 0]);
    page.resize(part.geometry.raw_page_size(), 0xff);
    dev.bytes(0..page.len()).unwrap().copy_from_slice(&page);
    let write = PageWrite {
        row,
        first_in_block: true,
        following: 0,
        ecc: true,
    };
    let result = driver.write_page(dev, &write);
    require(result.is_ok(), || format!("cleanmarker: {result:?}"))
}

/// A flip in an erased page is corrected if the parity shows. Data with the same bytes stays.
fn erased_pages_are_told_from_data(run: &mut Run<'_>) -> Verdict {
    let model = run.board().config.part;
    let row = 4 * PAGES_PER_BLOCK;
    let blank = vec![0xff; model.page_size];
    let mut nearly_blank = blank.clone();
    nearly_blank[100] = 0xfe;
    let hides_parity = model.family == Family::Zetta && model.cells() > model.raw_page_size();
    if hides_parity {
        write_with_cleanmarker(run, row)?;
    } else {
        run.write(row..row + 1, true)?;
    }
    run.write_data(row + 1, &nearly_blank, true)?;
    run.read(row + 1, 0, &nearly_blank, Some(0..1), true)?;

    if hides_parity {
        return Ok(());
    }
    let chip = &mut run.board().chip;
    chip.flip_bit(Page::Array(row + 2), 100, 0).unwrap();
    run.read(row + 2, 0, &blank, Some(1..5), true)
}

fn bad_blocks_are_found(run: &mut Run<'_>) -> Verdict {
    let model = run.board().config.part;
    for (block, &page) in (10..).zip(workloads::marker_pages(model)) {
        run.board().chip.mark_factory_bad(block, page).unwrap();
        run.check_marker(block, true)?;
    }
    run.check_marker(20, false)?;
    run.mark(20)?;
    run.mark(1)
}

pub fn run(config: Config) -> Verdict {
    let mut board = Board::new(config, Memory::default());
    time::advance_to(board.chip.ready_at());
    let nand = Nand::probe(&mut board).map_err(|error: Error| format!("probe: {error:?}"))?;
    let mut run = Run::new(nand);
    every_block_is_reached(&mut run)?;
    free_bytes_keep_their_data(&mut run)?;
    flips_up_to_and_past_the_limit(&mut run)?;
    erased_pages_are_told_from_data(&mut run)?;
    bad_blocks_are_found(&mut run)?;
    check_breaches(&board)
}
