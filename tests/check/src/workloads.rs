// SPDX-License-Identifier: GPL-2.0

//! What a chip holds at first, the work that is done on it, and what must hold afterwards.

use crate::{
    board::{
        Board,
        Config,
        Memory, //
    },
    mtd::spinand::{
        time,
        Driver,
        EccEngine, //
    },
    nand::Nand,
    run::{
        pattern,
        require,
        Run,
        Verdict, //
    }, //
};
use core::ops::Range;
use spinand_chip::{
    Failure,
    Page,
    Part,
    Source,
    Target,
    PAGES_PER_BLOCK, //
};

const fn row(block: u32) -> u32 {
    block * PAGES_PER_BLOCK
}

/// Filled and clean. Row 0 is filled too, since a reset brings it into the cache.
const CLEAN: Range<u32> = row(1)..row(1) + 4;
/// The two rows after those: one with a few flips, and one with more than ECC corrects.
const FLIPPED: u32 = CLEAN.end;
const LOST: u32 = FLIPPED + 1;
/// Filled and clean, for one long request.
const LONG: Range<u32> = row(3)..row(3) + 8;
/// An erased page with a flip.
const ERASED: u32 = row(2) + 5;

/// Blocks whose first two pages are filled. One has a few flips in its first.
const FORMATTED: Range<u32> = 10..14;
const FLIPPED_HEADER: u32 = row(13);

/// Blocks beyond any small lock.
pub const FACTORY_BAD: u32 = 200;
const BLANK: u32 = 201;
const USED: u32 = 202;
pub const WORN: u32 = 203;
const SCRATCH: u32 = 204;

pub type Workload = fn(&mut Run<'_>) -> Verdict;

/// Where the driver has to find the factory's mark. On a part that it takes over, that is where the
/// kernel's entry looks.
pub fn marker_pages(part: &Part) -> &'static [u32] {
    match part.source {
        Source::Linux => &[0],
        _ => part.marker_pages,
    }
}

/// Two, if ECC corrects so many.
fn few_flips(part: &Part) -> usize {
    part.ecc_strength.min(2) as usize
}

/// What a read may report for so many flips.
fn reported(run: &mut Run<'_>, flips: usize) -> Range<u8> {
    let config = run.board().config;
    match config.part.ecc_strength {
        // The EM73C corrects them itself, whatever it is told.
        _ if config.engine == EccEngine::Host && !config.part.has_raw_access() => 0..4,
        1 => 1..2,
        _ => flips as u8..4,
    }
}

/// Makes the contents with which every run starts.
pub fn manufacture(config: Config) -> Memory {
    let part = config.part;
    let mut board = Board::new(config, Memory::default());
    let mut nand = Nand::probe(&mut board).unwrap();
    for rows in [0..1, CLEAN.start..LOST + 1, LONG, row(USED)..row(USED) + 1] {
        let data = pattern(rows.clone(), part.page_size);
        nand.write(rows.start, &data, true).unwrap();
    }
    for first in FORMATTED.map(row) {
        let data = pattern(first..first + 2, part.page_size);
        nand.write(first, &data, true).unwrap();
    }
    let chip = &mut board.chip;
    let few = few_flips(part);
    for (row, flips) in [
        (FLIPPED, few),
        (FLIPPED_HEADER, few),
        (LOST, 30),
        (ERASED, 1),
    ] {
        chip.flip_bits(Page::Array(row), 0, flips).unwrap();
    }
    let last_marker = *marker_pages(part).last().unwrap();
    chip.mark_factory_bad(FACTORY_BAD, last_marker).unwrap();
    chip.fail_program(Target::Block(WORN), Failure::Always)
        .unwrap();
    chip.fail_erase(Target::Block(WORN), Failure::Always)
        .unwrap();
    chip.storage().clone()
}

/// Reads `len` bytes of clean pages.
fn read_clean(run: &mut Run<'_>, row: u32, column: usize, len: usize) -> Verdict {
    let size = run.nand.page_size();
    let pages = pattern(row..row + (column + len).div_ceil(size) as u32, size);
    run.read(row, column, &pages[column..][..len], Some(0..1), true)
}

pub fn reads(run: &mut Run<'_>) -> Verdict {
    let size = run.nand.page_size();
    // As UBI attaches.
    for (block, bad) in [(1, false), (BLANK, false), (FACTORY_BAD, true)] {
        run.check_marker(block, bad)?;
    }
    read_clean(run, CLEAN.start, 0, 64)?;
    read_clean(run, CLEAN.start + 1, 0, 3 * size)?;
    // A stream, which is kept in RAM and read ahead.
    for piece in 0..5 {
        let row = CLEAN.start + piece as u32 / 2;
        read_clean(run, row, piece % 2 * size / 2, size / 2)?;
    }
    let flips = Some(reported(run, 2));
    run.read(FLIPPED, 0, &pattern(FLIPPED..LOST, size), flips, true)?;
    run.read(FLIPPED, 0, &pattern(FLIPPED..LOST + 2, size), None, true)?;
    let flips = Some(reported(run, 1));
    run.read(ERASED, 0, &[0xff; 64], flips, true)?;
    if run.board().config.part.has_raw_access() {
        let rows = CLEAN.start..CLEAN.start + 2;
        run.read(rows.start, 0, &pattern(rows, size), Some(0..1), false)?;
    }
    Ok(())
}

/// MTD counts the bad blocks, and UBI checks each marker and reads the headers. Then they change.
pub fn boot(run: &mut Run<'_>) -> Verdict {
    for block in FORMATTED {
        run.check_marker(block, false)?;
    }
    run.check_marker(BLANK, false)?;
    run.check_marker(USED, false)?;
    run.check_marker(SCRATCH, false)?;
    for block in FORMATTED {
        let size = run.nand.page_size();
        run.check_marker(block, false)?;
        let header = pattern(row(block)..row(block) + 1, size);
        let flips = if row(block) == FLIPPED_HEADER {
            reported(run, 2)
        } else {
            0..1
        };
        run.read(row(block), 0, &header[..64], Some(flips), true)?;
        read_clean(run, row(block) + 1, 0, 64)?;
    }

    run.check_marker(USED, false)?;
    run.erase(USED)?;
    run.read(row(USED), 0, &[0xff; 64], Some(0..1), true)?;
    run.erase(BLANK)?;
    run.check_marker(BLANK, false)?;
    run.write(row(BLANK)..row(BLANK) + 1, true)?;
    // A lasting fault, or two mishaps, may have failed that.
    if run.cells_hold(
        Page::Array(row(BLANK)),
        &pattern(row(BLANK)..row(BLANK) + 1, 64),
    ) {
        read_clean(run, row(BLANK), 0, 64)?;
    }
    Ok(())
}

pub fn writes(run: &mut Run<'_>) -> Verdict {
    run.erase(USED)?;
    run.erase(BLANK)?;
    run.write(row(USED)..row(USED) + 2, true)?;
    run.write(row(USED) + 2..row(USED) + 4, true)?;
    if run.board().config.part.has_raw_access() {
        run.write(row(USED) + 4..row(USED) + 6, false)?;
    }
    run.write_to_worn_block(row(WORN))?;
    run.mark(USED)?;
    run.sleep()?;
    run.write(row(BLANK) + 1..row(BLANK) + 2, true)
}

/// One request of each kind: few enough transfers for every outage, and for pairs of mishaps.
pub fn requests(run: &mut Run<'_>) -> Verdict {
    read_clean(run, CLEAN.start, 0, 64)?;
    if run.board().config.part.has_raw_access() {
        let start = pattern(CLEAN.start..CLEAN.start + 1, 64);
        run.read(CLEAN.start, 0, &start, Some(0..1), false)?;
    }
    run.erase(USED)?;
    run.write(row(USED)..row(USED) + 1, true)
}

/// One request of several pages, which may share a check for a reset.
pub fn long_read(run: &mut Run<'_>) -> Verdict {
    let size = run.nand.page_size();
    read_clean(run, LONG.start, size / 2, LONG.len() * size - size / 2)
}

/// The failure bits of the status stay set until the next command of their kind.
pub fn wear(run: &mut Run<'_>) -> Verdict {
    run.erase_worn_block(WORN)?;
    run.erase(USED)?;
    run.write_to_worn_block(row(WORN))?;
    run.write(row(USED)..row(USED) + 1, true)
}

/// A reset changes the least on a chip that is locked anyway.
pub fn locks(run: &mut Run<'_>) -> Verdict {
    let all = 0..run.board().config.part.blocks;
    let boot = 0..all.end / 64;
    let size = run.nand.page_size();
    run.set_lock(all.clone(), true)?;
    read_clean(run, CLEAN.start, 0, 2 * size)?;
    read_clean(run, CLEAN.start + 1, 0, 64)?;
    run.set_lock(all, false)?;
    run.set_lock(boot.clone(), true)?;
    run.write(row(BLANK) + 1..row(BLANK) + 2, true)?;
    run.sleep()?;
    let held = run.board().chip.locked_blocks();
    require(held == boot, || {
        format!("{held:?} is locked after a resume")
    })?;
    run.set_lock(boot, false)
}

/// On a part that is taken over, a page takes more than one program, if that sets no bit. There is
/// no lock.
pub fn raw_otp(run: &mut Run<'_>) -> Verdict {
    run.write_otp(0, &pattern(9..10, 64))?;
    run.write_otp(1, &pattern(9..10, 32))?;
    run.write_otp(1, &pattern(9..10, 64))?;
    run.overwrite_otp()
}

pub fn one_time_steps(run: &mut Run<'_>) -> Verdict {
    run.write_otp(0, &pattern(9..10, 64))?;
    run.lock_otp()?;
    if run.board().config.part.permanent_groups > 0 {
        run.lock_forever(4..8)?;
    }
    Ok(())
}

/// Checks that nothing went astray, that the chip works, and that it can be left at rest.
pub fn aftermath(run: &mut Run<'_>) -> Verdict {
    let size = run.nand.page_size();
    run.board().calm_down();
    run.erase(SCRATCH)?;
    run.write(row(SCRATCH)..row(SCRATCH) + 1, true)?;
    read_clean(run, row(SCRATCH), 0, size)?;
    read_clean(run, 0, 0, size)?;
    read_clean(run, CLEAN.start, 0, size)?;
    run.check_marker(FACTORY_BAD, true)?;
    run.check_marker(BLANK, false)?;

    let stopped = run.nand.driver.stop(&mut run.nand.dev);
    let ecc = match run.board().config.engine {
        EccEngine::OnDie => 0x10,
        _ => 0,
    };
    let chip = &run.board().chip;
    let registers = chip.registers(time::now_ns());
    // Main array, the chip's ECC on if it is in use; idle, writes disabled.
    let at_rest = registers.config & 0x50 == ecc && registers.status & 0x03 == 0;
    require(
        stopped.is_ok() && at_rest && chip.locked_blocks().is_empty(),
        || format!("left with {registers:02x?}"),
    )
}
