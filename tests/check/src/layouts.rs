// SPDX-License-Identifier: GPL-2.0

//! What the probe makes of data that another driver has laid out.

use crate::{
    board::{
        Board,
        Config,
        Memory, //
    },
    mishap::{
        Mishap,
        Schedule, //
    },
    mtd::spinand::{
        time,
        TableEntry, //
    },
    nand::Nand,
    parts::{
        catalog,
        part::ToldBy, //
    },
    probe::lookup,
    run::{
        pattern,
        require,
        Verdict, //
    },
    sweep::Tally, //
};
use spinand_chip::{
    Page,
    PAGES_PER_BLOCK, //
};

/// What the first page of a block has.
#[derive(Clone, Copy, Debug)]
enum Has {
    Data,
    FactoryMark,
    /// As many flips as ECC corrects, in an erased page.
    Flips,
    /// More than that.
    Noise,
}
use Has::*;

/// The contents of an F50L2G41KA, and the blocks that it is to show.
const SIZES: &[(&[(u32, Has)], u32)] = &[
    (&[], 2048),
    // A factory's image, before its first boot.
    (&[(0, Data), (100, Data)], 2048),
    (&[(1023, Data)], 1024),
    // A power cut has left the last block without its header.
    (&[(1022, Data)], 1024),
    (&[(1021, Data)], 2048),
    (
        &[(1020, Data), (1021, FactoryMark), (1023, FactoryMark)],
        1024,
    ),
    (&[(1023, Data), (1024, Data)], 2048),
    (&[(1023, Data), (1500, Data)], 2048),
    (&[(1023, Data), (2047, Data)], 2048),
    (
        &[
            (1023, Data),
            (1024, FactoryMark),
            (1100, Flips),
            (1200, Noise),
        ],
        1024,
    ),
];

fn size_is_kept(config: Config, contents: &[(u32, Has)], blocks: u32) -> Verdict {
    let mut board = Board::new(config, Memory::default());
    time::advance_to(board.chip.ready_at());
    let mut nand = Nand::probe(&mut board).unwrap();
    for &(block, has) in contents {
        let row = block * PAGES_PER_BLOCK;
        let chip = &mut nand.dev.board.chip;
        match has {
            FactoryMark => chip.mark_factory_bad(block, 0).unwrap(),
            Flips => chip.flip_bits(Page::Array(row), 0, 8).unwrap(),
            Noise => chip.flip_bits(Page::Array(row), 0, 100).unwrap(),
            Data => nand.write(row, &pattern(row..row + 1, 2048), true).unwrap(),
        }
    }
    let memory = board.chip.storage().clone();
    let probe = |mishaps: Schedule| {
        let mut board = Board::new(config, memory.clone());
        board.mishaps = mishaps.clone();
        let found = Nand::probe(&mut board).map(|nand| nand.dev.blocks.unwrap_or(2048));
        let fault = || format!("{contents:?}, {mishaps:?}: {found:?}");
        require(found == Ok(blocks), fault).map(|()| board.transfers)
    };
    let transfers = probe(Schedule::new())?;
    // One wrong ECC status must not hide the only block that shows the size.
    if let [(1023, Data)] = contents {
        let statuses = (0..transfers.len()).filter(|&at| transfers[at].is_status());
        for at in statuses.take(150) {
            probe(vec![(at, Mishap::WrongBit(5))])?;
        }
    }
    Ok(())
}

pub fn sizes(config: Config) -> Tally {
    let mut tally = Tally::default();
    for &(contents, blocks) in SIZES {
        tally.add(config.part.name, size_is_kept(config, contents, blocks));
    }
    tally
}

/// No kernel that the tests boot has an entry with another OOB size. This one is OpenWrt's.
pub fn host_engine() -> Tally {
    let mut part = *catalog::find([0xd5, 0x1f], ToldBy::Id).unwrap();
    let entry = TableEntry {
        page_size: 2048,
        oob_size: 128,
        ecc_strength: 8,
        ecc_step: 512,
    };
    lookup::follow_table_entry(&mut part, &entry);
    let found = (part.geometry.oob_size, part.ecc.strength);
    let mut tally = Tally::default();
    tally.add(
        "D5h 1Fh",
        require(found == (128, 8), || format!("{found:?}")),
    );
    tally
}
