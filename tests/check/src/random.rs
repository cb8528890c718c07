// SPDX-License-Identifier: GPL-2.0

//! Seeded random work and mishaps, compared with a plain model of the array.

use crate::{
    board::{
        Board,
        Config, //
    },
    mishap::Mishap,
    mtd::spinand::time,
    nand::Nand,
    plans::{
        ANYWHERE,
        LONGEST_OUTAGE_NS, //
    },
    run::{
        pattern,
        require,
        Run,
        Verdict, //
    },
    sweep::{
        check_breaches,
        Tally, //
    },
    workloads::{
        self,
        FACTORY_BAD,
        WORN, //
    }, //
};
use core::ops::Range;
use spinand_chip::{
    Family,
    Page,
    PAGES_PER_BLOCK, //
};

const STEPS: usize = 300;

/// Blocks that the workloads' first contents leave blank.
const BLOCKS: Range<u32> = 300..304;

/// A xorshift generator.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn mishap(&mut self) -> Mishap {
        let outage = Mishap::Outage {
            ns: self.below(LONGEST_OUTAGE_NS as usize) as u64,
            level: self.pick(&[0x00, 0x00, 0xff]),
        };
        let other = self.pick(&ANYWHERE);
        self.pick(&[outage, other])
    }
}

/// What a block should hold.
#[derive(Clone, Default)]
struct Block {
    /// The data of the pages that are written, from the first.
    data: Vec<u8>,
    /// It was erased, and no write has failed since.
    writable: bool,
}

struct Work<'a> {
    run: Run<'a>,
    random: Random,
    blocks: Vec<Block>,
    /// The part has locks and OTP.
    protects: bool,
    boot_is_locked: bool,
    otp_pages_used: u32,
}

fn first_row(index: usize) -> u32 {
    (BLOCKS.start + index as u32) * PAGES_PER_BLOCK
}

impl Work<'_> {
    /// Reads a few pieces in a row. Pages beyond the data are blank, unless a write has failed.
    fn read(&mut self, index: usize) -> Verdict {
        let size = self.run.nand.page_size();
        let mut expected = self.blocks[index].data.clone();
        if self.blocks[index].writable {
            expected.resize(expected.len() + 2 * size, 0xff);
        }
        let raw = self.run.board().config.part.has_raw_access() && self.random.below(6) == 0;
        let len = self
            .random
            .pick(&[1, 64, 700, size / 2, size, 2 * size, 4 * size]);
        let page = self.random.below(expected.len() / size + 1);
        let mut at = page * size + self.random.pick(&[0, 0, 1, 512, size - 7]);
        for _ in 0..self.random.pick(&[1, 1, 2, 5]) {
            let Some(piece) = expected.get(at..at + len) else {
                break;
            };
            let row = first_row(index) + (at / size) as u32;
            self.run.read(row, at % size, piece, Some(0..1), !raw)?;
            at += len;
        }
        Ok(())
    }

    fn write(&mut self, index: usize) -> Verdict {
        let size = self.run.nand.page_size();
        let block = &mut self.blocks[index];
        let used = (block.data.len() / size) as u32;
        if !block.writable || used > 16 {
            return self.erase(index);
        }
        let salt = self.random.below(1 << 20) as u32;
        let data = pattern(salt..salt + self.random.pick(&[1, 1, 2, 3]), size);
        block.writable = self.run.write_data(first_row(index) + used, &data, true)?;
        if block.writable {
            block.data.extend(data);
        }
        Ok(())
    }

    fn erase(&mut self, index: usize) -> Verdict {
        self.blocks[index] = Block {
            data: Vec::new(),
            writable: true,
        };
        self.run.erase(BLOCKS.start + index as u32)
    }

    fn set_boot_lock(&mut self, lock: bool) -> Verdict {
        self.boot_is_locked = lock;
        let blocks = self.run.board().config.part.blocks;
        self.run.set_lock(0..blocks / 64, lock)
    }

    fn write_otp(&mut self) -> Verdict {
        self.otp_pages_used += 1;
        let page = self.otp_pages_used - 1;
        self.run.write_otp(page, &pattern(page..page + 1, 64))
    }

    /// Lets one or two mishaps come soon, unless some are still to come.
    fn schedule_mishaps(&mut self) {
        let board = self.run.board();
        let mut at = board.transfers.len();
        if board.mishaps.last().is_some_and(|&(last, _)| last >= at) {
            return;
        }
        for _ in 0..self.random.pick(&[0, 0, 0, 1, 1, 2]) {
            at += 1 + self.random.below(30);
            board.mishaps.push((at, self.random.mishap()));
        }
    }

    fn step(&mut self) -> Verdict {
        self.schedule_mishaps();
        let index = self.random.below(self.blocks.len());
        match self.random.below(40) {
            0..=9 => self.write(index),
            10..=12 => self.erase(index),
            13 => self.run.erase_worn_block(WORN),
            14 => self.run.check_marker(FACTORY_BAD, true),
            15 | 16 if self.blocks[index].writable => {
                self.run.check_marker(BLOCKS.start + index as u32, false)
            }
            17 => self.run.sleep(),
            18 if self.protects => self.set_boot_lock(!self.boot_is_locked),
            19 if self.protects && self.otp_pages_used < 4 => self.write_otp(),
            20 | 21 => {
                time::sleep_us(self.random.pick(&[100, 3000, 11_000, 120_000]));
                Ok(())
            }
            _ => self.read(index),
        }
    }

    /// Compares the cells with the model.
    fn audit(&mut self) -> Verdict {
        let size = self.run.nand.page_size();
        for (index, block) in self.blocks.iter().enumerate() {
            for (row, page) in (first_row(index)..).zip(block.data.chunks(size)) {
                let intact = self.run.cells_hold(Page::Array(row), page);
                require(intact, || format!("row {row} has lost its data"))?;
            }
        }
        Ok(())
    }
}

fn work(board: &mut Board, protects: bool, seed: u64) -> Verdict {
    board.chip.faults.false_ready = board.config.part.family == Family::Em73;
    let nand = Nand::probe(board).map_err(|error| format!("probe: {error:?}"))?;
    let mut work = Work {
        run: Run::new(nand),
        random: Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1),
        blocks: vec![Block::default(); BLOCKS.len()],
        protects,
        boot_is_locked: false,
        otp_pages_used: 0,
    };
    for step in 0..STEPS {
        work.step()
            .map_err(|fault| format!("step {step}: {fault}"))?;
    }
    work.run.board().calm_down();
    if work.boot_is_locked {
        work.set_boot_lock(false)?;
    }
    workloads::aftermath(&mut work.run)?;
    work.audit()?;
    check_breaches(board)
}

pub fn run(name: &str, config: Config, protects: bool, seeds: u64) -> Tally {
    let memory = workloads::manufacture(config);
    let mut tally = Tally::default();
    for seed in 1..=seeds {
        let mut board = Board::new(config, memory.clone());
        let verdict = work(&mut board, protects, seed).map_err(|fault| {
            let last = &board.mishaps[board.mishaps.len().saturating_sub(3)..];
            let at = board.transfers.len();
            format!("seed {seed}, at transfer {at} after {last:?}: {fault}")
        });
        tally.add(name, verdict);
    }
    tally
}
