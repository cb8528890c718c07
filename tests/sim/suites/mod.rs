// SPDX-License-Identifier: GPL-2.0

//! KUnit suites that drive simulated chips through the MTD interface.
//!
//! A failed KUnit assertion skips destructors, so these tests return errors instead.

/// Fails the test unless the condition holds.
macro_rules! ensure {
    ($condition:expr) => {
        let holds: bool = $condition;
        if !holds {
            pr_err!("{}:{}: not {}\n", file!(), line!(), stringify!($condition));
            return Err(EDOM);
        }
    };
}

/// Fails the test unless the two are equal, and shows them.
macro_rules! ensure_eq {
    ($actual:expr, $expected:expr) => {
        match (&$actual, &$expected) {
            (actual, expected) if actual == expected => {}
            (actual, expected) => {
                return $crate::suites::unequal(file!(), line!(), &actual, &expected)
            }
        }
    };
}

mod bad_blocks;
mod c_tables;
mod cache;
mod controllers;
mod discovery;
mod ecc;
mod economy;
mod faults;
mod glitches;
mod headers;
mod irreversible;
mod locks;
mod otp;
mod probe;
mod property;
mod protocol;
mod status;
mod trials;
mod updaters;

use crate::{
    bus::{
        Config,
        When, //
    },
    chip::{
        Breach,
        Family,
        Page,
        Part,
        Source,
        FAMILIES,
        MAINLINE,
        PARTS,
        REPRESENTATIVES,
        SIBLINGS, //
    },
    mtd::{
        Flips,
        Mode,
        Mtd, //
    },
    rig::Rig, //
};
use core::fmt::Debug;
use kernel::{
    prelude::*,
    time::{
        delay::fsleep,
        Delta, //
    },
};

const ECC_EN: u8 = 0x10;
const OTP_EN: u8 = 0x40;

fn unequal<T>(file: &str, line: u32, actual: &dyn Debug, expected: &dyn Debug) -> Result<T> {
    pr_err!("{file}:{line}: got {actual:?}, expected {expected:?}\n");
    Err(EDOM)
}

/// One part of each family. `make check` tries their siblings briefly.
fn representatives() -> impl Iterator<Item = &'static Part> {
    listed_parts().filter(|part| REPRESENTATIVES.contains(&part.name))
}

/// The parts that have an entry in this kernel.
fn listed_parts() -> impl Iterator<Item = &'static Part> {
    let taken_over = match cfg!(CONFIG_MTD_SPI_NAND_RUST_TAKE_OVER) {
        true => MAINLINE,
        false => &[],
    };
    [PARTS, SIBLINGS, taken_over].into_iter().flatten()
}

/// Whether the driver uses the dual and quad I/O reads. Public drivers disagree on them.
fn has_io_reads(part: &Part) -> bool {
    part.source == Source::Datasheet || part.id[0] == 0x2c
}

fn part(name: &str) -> Result<&'static Part> {
    Part::by_name(name).ok_or(ENOENT)
}

/// One part for each datasheet.
fn families() -> impl Iterator<Item = &'static Part> {
    FAMILIES.iter().filter_map(|name| Part::by_name(name))
}

/// Runs a test on a new chip. It also fails if the chip counts a breach that is not `allowed`.
fn on_rig(config: Config, allowed: &[Breach], test: &dyn Fn(&Rig) -> Result) -> Result {
    let rig = Rig::new(config)?;
    let result = test(&rig).and_then(|()| {
        let stats = rig.stats();
        for &kind in Breach::ALL.iter().filter(|kind| !allowed.contains(kind)) {
            ensure_eq!((kind, stats.breaches(kind)), (kind, 0));
        }
        Ok(())
    });
    result.inspect_err(|error| {
        pr_err!(
            "{error:?} on {}, {} lines, {} Hz, transfers of {}; last breach {:x?}\n",
            config.part.name,
            config.lines,
            config.clock_hz,
            config.max_transfer,
            rig.stats().last_breach
        )
    })
}

fn on_each(
    parts: impl IntoIterator<Item = &'static Part>,
    test: &dyn Fn(&Rig) -> Result,
) -> Result {
    (parts.into_iter()).try_for_each(|part| on_rig(Config::new(part), &[], test))
}

/// What a controller's splitting of pages may cost: the EM73C has no documented way.
fn split_breaches(config: &Config) -> &'static [Breach] {
    if config.part.family == Family::Em73 && config.max_transfer != 0 {
        &[Breach::SplitLoad]
    } else {
        &[]
    }
}

/// What a read should report for so many flips in a sector: the most that their status code stands
/// for, unless the driver counts them.
fn reported(part: &Part, flips: u32) -> u32 {
    match part.family {
        Family::Em78 | Family::Zetta => flips,
        _ => part.reported_flips(flips).unwrap_or(flips),
    }
}

/// Whether a read that reports so many flips should have UBI scrub. A ZD35Q1GC may be a GA.
fn is_unclean(part: &Part, max: u32) -> bool {
    match part.family {
        Family::Zetta => max >= 3,
        _ => max * 4 >= part.ecc_strength * 3,
    }
}

fn sleep_ms(ms: i64) {
    fsleep(Delta::from_millis(ms));
}

/// A seeded xorshift generator.
struct Random(u32);

impl Random {
    fn new(seed: u32) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9) | 1)
    }

    fn next(&mut self) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.next() >> 4) as usize % limit
    }
}

fn blank(len: usize) -> Result<KVVec<u8>> {
    let mut bytes = KVVec::zeroed(len, GFP_KERNEL)?;
    bytes.fill(0xff);
    Ok(bytes)
}

fn pattern(seed: u32, len: usize) -> Result<KVVec<u8>> {
    let (mut bytes, mut random) = (blank(len)?, Random::new(seed));
    bytes.fill_with(|| (random.next() >> 8) as u8);
    Ok(bytes)
}

/// A probed chip, addressed by rows and blocks. A filled page holds a pattern made from its row.
struct Flash<'a> {
    rig: &'a Rig,
    mtd: Mtd<'a>,
    part: &'static Part,
}

impl<'a> Flash<'a> {
    fn probe(rig: &'a Rig) -> Result<Self> {
        Ok(Self {
            rig,
            mtd: rig.probe()?,
            part: rig.config().part,
        })
    }

    /// Removes the device, cycles the chip's power, and probes it again.
    fn reboot(self) -> Result<Self> {
        drop(self.mtd);
        self.rig.power_cycle();
        Self::probe(self.rig)
    }

    fn page(&self, row: u32) -> u64 {
        u64::from(row) * self.part.page_size as u64
    }

    fn block(&self, block: u32) -> u64 {
        self.page(block * 64)
    }

    fn otp_len(&self) -> usize {
        self.part.user_otp.len() * self.part.page_size
    }

    fn rawest_mode(&self) -> Mode {
        if self.part.has_raw_access() {
            Mode::Raw
        } else {
            Mode::Place
        }
    }

    fn erase(&self, block: u32) -> Result {
        self.mtd.erase(self.block(block), self.block(1))
    }

    fn is_bad(&self, block: u32) -> Result<bool> {
        self.mtd.block_isbad(self.block(block))
    }

    fn fill(&self, row: u32) -> Result {
        (self.mtd).write(self.page(row), &pattern(row, self.part.page_size)?)
    }

    fn fill_all(&self, rows: core::ops::Range<u32>) -> Result {
        rows.into_iter().try_for_each(|row| self.fill(row))
    }

    /// Reads filled pages in one request, and checks them.
    fn verify_all(&self, rows: core::ops::Range<u32>) -> Result<Flips> {
        let mut data = blank(rows.len() * self.part.page_size)?;
        let flips = self.mtd.read(self.page(rows.start), &mut data)?;
        for (row, page) in rows.zip(data.chunks(self.part.page_size)) {
            ensure_eq!((row, *page == *pattern(row, page.len())?), (row, true));
        }
        Ok(flips)
    }

    fn verify(&self, row: u32) -> Result<Flips> {
        self.verify_all(row..row + 1)
    }

    /// Reads some columns of a filled page, and checks them.
    fn verify_piece(&self, row: u32, columns: core::ops::Range<usize>) -> Result<Flips> {
        let mut data = blank(columns.len())?;
        let flips = (self.mtd).read(self.page(row) + columns.start as u64, &mut data)?;
        let right = *data == pattern(row, columns.end)?[columns.start..];
        ensure_eq!((row, right), (row, true));
        Ok(flips)
    }

    fn verify_blank(&self, row: u32) -> Result<Flips> {
        let (mut data, mut oob) = (pattern(0, self.part.page_size)?, [0; 2]);
        let flips = (self.mtd).read_oob(self.page(row), Mode::Place, &mut data, 0, &mut oob)?;
        ensure!(oob == [0xff; 2] && data.iter().all(|&byte| byte == 0xff));
        Ok(flips)
    }

    fn flip(&self, row: u32, sector: usize, count: usize) -> Result {
        let page = Page::Array(row);
        Ok(self.rig.with_chip(|c| c.flip_bits(page, sector, count))?)
    }

    /// Whether the chip's cells hold `bytes` at `column` of a page.
    fn holds(&self, page: Page, column: usize, bytes: &[u8]) -> Result<bool> {
        self.rig
            .with_chip(|chip| Ok(chip.peek(page)?[column..].starts_with(bytes)))
    }

    /// Runs `work` while every transfer fails.
    fn on_a_dead_bus<T>(&self, work: impl FnOnce() -> T) -> T {
        (self.rig).with_bus(|bus| bus.fail_transfer(1, u32::MAX, When::Before));
        let result = work();
        (self.rig).with_bus(|bus| bus.fail_transfer(0, 0, When::Before));
        result
    }

    /// Checks that the chip is ready, on the main array and has ECC on.
    fn ensure_at_rest(&self) -> Result {
        let registers = self.rig.registers();
        ensure_eq!(registers.config & (ECC_EN | OTP_EN), ECC_EN);
        ensure_eq!(registers.status & 0x81, 0);
        Ok(())
    }
}
