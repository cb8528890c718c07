// SPDX-License-Identifier: GPL-2.0

//! One run of a workload: its calls, and what each may come to when mishaps befall it.

use crate::{
    board::Board,
    mishap::Mishap,
    mtd::spinand::{
        time,
        Driver,
        OtpArea, //
    },
    nand::Nand,
    prelude::*, //
};
use core::ops::Range;
use spinand_chip::{
    Family,
    Page,
    PAGES_PER_BLOCK, //
};

/// Nothing, or what has gone wrong.
pub type Verdict = Result<(), String>;

pub fn require(holds: bool, what: impl FnOnce() -> String) -> Verdict {
    holds.then_some(()).ok_or_else(what)
}

/// The data of filled pages, which is made from their rows.
pub fn pattern(rows: Range<u32>, page_size: usize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(rows.len() * page_size);
    for row in rows {
        let mut word = u64::from(row) + 1;
        for _ in 0..page_size / 8 {
            word = word.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) + 1;
            bytes.extend_from_slice(&word.to_le_bytes());
        }
    }
    bytes
}

/// What a call has come to.
struct Outcome<T> {
    result: Result<T>,
    /// The bus floated, or two mishaps met. No other call may fail for want of attempts.
    may_fail: bool,
    chip_was_reset: bool,
    /// The status was read wrongly, in a way that the stock core believes too.
    stock_believes: bool,
}

pub struct Run<'a> {
    pub nand: Nand<'a>,
    /// The first transfer of the last call that has made any.
    last_call: usize,
    /// First rows whose marker check has believed a wrong status, as a read by the core would.
    misread_rows: Vec<u32>,
    /// The blocks that were erased since the last resume.
    erased: Vec<u32>,
}

impl<'a> Run<'a> {
    pub fn new(nand: Nand<'a>) -> Self {
        let last_call = nand.dev.board.transfers.len();
        Self {
            nand,
            last_call,
            misread_rows: Vec::new(),
            erased: Vec::new(),
        }
    }

    pub fn board(&mut self) -> &mut Board {
        self.nand.dev.board
    }

    fn call<T>(&mut self, call: impl FnOnce(&mut Nand<'a>) -> Result<T>) -> Outcome<T> {
        let first = self.board().transfers.len();
        let previous = self.last_call;
        let result = call(&mut self.nand);
        let end = self.board().transfers.len();
        if end > first {
            self.last_call = first;
        }
        let board = self.board();
        let bus_floated = board.floats();
        board.end_float();
        board.payload_end = 0;

        let mishaps = &board.mishaps;
        let since = |start: usize| {
            let struck = move |(at, _): &&(usize, Mishap)| (start..end).contains(at);
            mishaps.iter().filter(struck).copied()
        };
        let chip_was_reset = since(first).any(|(_, mishap)| mishap.resets());
        let may_fail = bus_floated || since(previous).count() > 1;
        let stock_believes = match since(previous).next() {
            // The EM73C's status is always read twice.
            _ if board.config.part.family == Family::Em73 => false,
            Some((at, mishap)) if board.transfers[at].is_status() => {
                match mishap {
                    // The chip may still be busy in the next call.
                    Mishap::WrongBit(0) | Mishap::EarlyReady => true,
                    Mishap::WrongBit(3..=6) => at >= first,
                    _ => false,
                }
            }
            _ => false,
        };
        Outcome {
            result,
            may_fail,
            chip_was_reset,
            stock_believes,
        }
    }

    /// Repeats a call that was allowed to fail, which must then succeed.
    fn insist<T>(
        &mut self,
        name: &str,
        mut call: impl FnMut(&mut Nand<'a>) -> Result<T>,
    ) -> Result<T, String> {
        let mut outcome = self.call(&mut call);
        if outcome.may_fail && outcome.result.is_err() {
            outcome = self.call(&mut call);
        }
        outcome.result.map_err(|error| format!("{name}: {error:?}"))
    }

    pub fn cells_hold(&mut self, page: Page, bytes: &[u8]) -> bool {
        self.board().chip.peek(page).unwrap().starts_with(bytes)
    }

    /// Reads from `row` on, which must give `expected` and flips in that range; none for `EBADMSG`.
    pub fn read(
        &mut self,
        row: u32,
        column: usize,
        expected: &[u8],
        flips: Option<Range<u8>>,
        ecc: bool,
    ) -> Verdict {
        self.board().payload_end = usize::MAX;
        let outcome = self.call(|nand| nand.read(row, column, expected.len(), ecc));
        let right = match (&outcome.result, &flips) {
            (Ok((data, found)), Some(flips)) => data == expected && flips.contains(found),
            (Ok(_), None) => false,
            (Err(EBADMSG), _) => flips.is_none(),
            (Err(_), _) => outcome.may_fail,
        };
        if !right && (outcome.stock_believes || self.misread_rows.contains(&row)) {
            // What was misread may be in a cache.
            time::sleep_us(101_000);
            return Ok(());
        }
        let found = outcome
            .result
            .map(|(data, flips)| (data == expected, flips));
        require(right, || format!("read of row {row}: {found:?}"))
    }

    /// Writes filled pages.
    pub fn write(&mut self, rows: Range<u32>, ecc: bool) -> Verdict {
        let data = pattern(rows.clone(), self.nand.page_size());
        self.write_data(rows.start, &data, ecc)?;
        Ok(())
    }

    /// Returns whether the write has succeeded. A reset may fail it, by tearing a page.
    pub fn write_data(&mut self, row: u32, data: &[u8], ecc: bool) -> Result<bool, String> {
        let size = self.nand.page_size();
        let rows = row..row + (data.len() / size) as u32;
        let outcome = self.call(|nand| nand.write(row, data, ecc));
        // UBI would retire a block whose first write fails, however long that is.
        let is_first = self
            .erased
            .iter()
            .any(|block| block * PAGES_PER_BLOCK == row);
        let may_tear = rows.len() > PAGES_PER_BLOCK as usize || !is_first;
        let right = match outcome.result {
            Ok(()) => (rows.clone().zip(data.chunks(size)))
                .all(|(row, page)| self.cells_hold(Page::Array(row), page)),
            Err(EIO) => outcome.may_fail || (outcome.chip_was_reset && may_tear),
            Err(_) => false,
        };
        require(right, || format!("write of {rows:?}: {:?}", outcome.result))?;
        Ok(outcome.result.is_ok())
    }

    /// Writes to a block whose programs fail.
    pub fn write_to_worn_block(&mut self, row: u32) -> Verdict {
        let data = pattern(row..row + 1, self.nand.page_size());
        let outcome = self.call(|nand| nand.write(row, &data, true));
        let right = outcome.result == Err(EIO) || outcome.stock_believes;
        require(right, || format!("worn row {row}: {:?}", outcome.result))
    }

    /// Erases a block whose erases fail.
    pub fn erase_worn_block(&mut self, block: u32) -> Verdict {
        let outcome = self.call(|nand| nand.erase(block));
        let right = match outcome.result {
            Err(EIO) => true,
            Err(EAGAIN) => outcome.may_fail,
            _ => false,
        };
        require(right, || {
            format!("worn block {block}: {:?}", outcome.result)
        })
    }

    pub fn erase(&mut self, block: u32) -> Verdict {
        let mut outcome = self.call(|nand| nand.erase(block));
        // UBI tries again after this error, and after no other.
        if outcome.may_fail && outcome.result == Err(EAGAIN) {
            outcome = self.call(|nand| nand.erase(block));
        }
        self.erased.push(block);
        let blank = self.cells_hold(Page::Array(block * PAGES_PER_BLOCK), &[0xff; 64]);
        let right = outcome.result.is_ok() && blank;
        require(right, || format!("erase of {block}: {:?}", outcome.result))
    }

    pub fn check_marker(&mut self, block: u32, bad: bool) -> Verdict {
        // The driver may keep the start of the page for a later read.
        self.board().payload_end = 64;
        let outcome = self.call(|nand| nand.is_bad(block));
        if outcome.stock_believes {
            self.misread_rows.push(block * PAGES_PER_BLOCK);
        }
        let right = match outcome.result {
            // A good block is never given up, whatever the stock core would do.
            Ok(found) => found == bad || (bad && outcome.stock_believes),
            Err(_) => outcome.may_fail,
        };
        require(right, || format!("marker of {block}: {:?}", outcome.result))
    }

    pub fn mark(&mut self, block: u32) -> Verdict {
        self.insist("mark", |nand| nand.driver.mark_bad(&mut nand.dev, block))?;
        self.check_marker(block, true)
    }

    pub fn set_lock(&mut self, blocks: Range<u32>, lock: bool) -> Verdict {
        self.insist("lock", |nand| {
            nand.driver.set_lock(&mut nand.dev, blocks.clone(), lock)
        })?;
        // An outage on the last reading can hide a reset, which then shows at the next request.
        let board = self.board();
        let last = board.transfers.len() - 1;
        let is_hidden = |&(at, mishap): &_| at == last && matches!(mishap, Mishap::Outage { .. });
        if board.mishaps.iter().any(is_hidden) {
            self.insist("read", |nand| nand.read(0, 0, nand.page_size(), true))?;
        }
        let held = blocks
            .clone()
            .all(|b| self.board().chip.is_locked(b) == lock);
        let reported = (self.nand.driver).is_locked(&mut self.nand.dev, blocks.clone()) == lock;
        require(held && reported, || {
            format!("{blocks:?}: lock {lock} is lost")
        })
    }

    /// Suspends, cuts the chip's power, and resumes.
    pub fn sleep(&mut self) -> Verdict {
        self.erased.clear();
        self.insist("stop", |nand| nand.driver.stop(&mut nand.dev))?;
        if self.board().chip.is_powered() {
            self.board().chip.power_cycle(time::now_ns());
        }
        self.insist("resume", |nand| nand.driver.resume(&mut nand.dev))
    }

    /// Writes a user OTP page and reads it. A reset may fail that, by tearing the page.
    pub fn write_otp(&mut self, page: u32, data: &[u8]) -> Verdict {
        let part = &self.nand.part;
        let page_len = match part.otp.is_some_and(|otp| otp.raw) {
            true => part.geometry.raw_page_size(),
            false => part.geometry.page_size,
        };
        let offset = page as usize * page_len;
        let row = self.board().config.part.user_otp.start + page;
        let outcome = self.call(|nand| nand.driver.otp_write(&mut nand.dev, offset, data));
        if let Err(error) = outcome.result {
            let torn = outcome.chip_was_reset && !self.cells_hold(Page::Otp(row), &[0xff; 64]);
            let excused = outcome.may_fail || (torn && error == EIO);
            return require(excused, || format!("OTP write: {error:?}"));
        }
        require(self.cells_hold(Page::Otp(row), data), || {
            "lost OTP write".into()
        })?;

        let mut found = vec![0; data.len()];
        self.insist("OTP read", |nand| {
            nand.dev.board.payload_end = usize::MAX;
            nand.driver
                .otp_read(&mut nand.dev, OtpArea::User, offset, &mut found)
        })?;
        require(found == data, || "wrong OTP data".into())
    }

    /// Writes other bytes over the start of user OTP, which must be refused if they are programmed.
    pub fn overwrite_otp(&mut self) -> Verdict {
        let page = Page::Otp(self.board().config.part.user_otp.start);
        let before = self.board().chip.peek(page).unwrap().to_vec();
        let data: Vec<u8> = before[..64].iter().map(|byte| !byte).collect();
        let outcome = self.call(|nand| nand.driver.otp_write(&mut nand.dev, 0, &data));
        let refused =
            outcome.result == Err(EEXIST) || (outcome.may_fail && outcome.result.is_err());
        let was_blank = before[..64] == [0xff; 64];
        require(
            was_blank || (refused && self.cells_hold(page, &before)),
            || format!("second OTP write: {:?}", outcome.result),
        )
    }

    pub fn lock_otp(&mut self) -> Verdict {
        let part = self.board().config.part;
        let len = part.user_otp.len() * part.page_size;
        let lock = |nand: &mut Nand<'a>| nand.driver.otp_lock(&mut nand.dev, 0..len);
        let outcome = self.call(lock);
        // A reset may tear the EM73C's note, and the next page then gets it.
        let torn_note = outcome.chip_was_reset && part.family == Family::Em73;
        match outcome.result {
            Ok(()) => {}
            Err(_) if outcome.may_fail || torn_note => self.insist("OTP lock", lock)?,
            Err(error) => return Err(format!("OTP lock: {error:?}")),
        }
        let info = self.insist("OTP info", |nand| {
            nand.driver.otp_info(&mut nand.dev, OtpArea::User)
        })?;
        let locked = self.board().chip.is_otp_locked();
        require(locked && info.locked, || "the OTP area is open".into())
    }

    pub fn lock_forever(&mut self, blocks: Range<u32>) -> Verdict {
        self.insist("permanent lock", |nand| {
            nand.driver.lock_forever(&mut nand.dev, blocks.clone())
        })?;
        let chip = &self.board().chip;
        let exact = (0..64).all(|b| chip.is_permanently_locked(b) == blocks.contains(&b));
        require(exact, || "other blocks are protected for good".into())
    }
}
