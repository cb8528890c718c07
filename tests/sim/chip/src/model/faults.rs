// SPDX-License-Identifier: GPL-2.0

//! Ways to make a chip misbehave.

use super::{
    device::{Chip, Error},
    disturb::ReadDisturb,
    inspect::Page,
    part::{Family, Part, Timing, PAGES_PER_BLOCK, SECTOR},
    rng::Rng,
    stats::{Breach, Stats},
    storage::{Record, Storage},
};
use core::ops::{DerefMut, Range};

/// Who answers on the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity {
    /// The chip, with its own ID.
    Own,
    /// The chip, with this manufacturer and device ID.
    Other([u8; 2]),
    /// The chip, with an ID of five bytes.
    Long([u8; 5]),
    /// Nobody: every byte reads as this. Transactions are still counted.
    Absent(u8),
}

/// Whether a chip stays busy, through resets and power cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// It does not.
    No,
    /// It does.
    Now,
    /// It will, once a read, program or erase begins.
    AtNextOperation,
}

/// What setting OTP_PRT does while the OTP area is open. Etron's Table 5-1 calls the bit read-only,
/// and Zetta's Table 13-1 non-volatile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OtpProtect {
    /// The bit reads back, and the next 10h locks the area.
    Latches,
    /// The next 10h locks the area, and only then does the bit read back.
    Hidden,
    /// Nothing, so the next 10h programs an OTP page.
    Ignored,
}

/// How often a program or erase fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Not at all.
    Never,
    /// The next time.
    Once,
    /// Every time.
    Always,
}

/// Where a program or erase fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// In this block.
    Block(u32),
    /// Wherever the next one goes. [`Failure::Always`] then stays with that block.
    Next,
}

/// An operation that can fail. Its value is its byte in a [`Record::Block`].
#[derive(Clone, Copy)]
pub(super) enum Operation {
    Program,
    Erase,
}

/// The byte of a [`Record::Block`] that is set for a factory bad block.
const FACTORY_BAD: usize = 2;

/// The settings of a chip that a test may change at any time.
#[derive(Clone, Debug)]
pub struct Faults {
    /// Which busy times it takes.
    pub timing: Timing,
    /// The WP# pin is low.
    pub wp_low: bool,
    /// 02h and 32h leave the rest of the cache alone. On unless the datasheet rules it out.
    pub stale_cache: bool,
    /// The first status reading after 13h shows ready, even if the chip is not, and the host
    /// must see ready twice in a row. On for the EM73C.
    pub false_ready: bool,
    /// Whether it stays busy.
    pub stuck: Stuck,
    /// Who answers.
    pub identity: Identity,
    /// Dummy clocks that EBh wants in place of the part's.
    pub quad_io_dummy_clocks: Option<u8>,
    /// BBh and EBh do not exist.
    pub no_io_reads: bool,
    /// 03h and 0Bh take three address bytes, and 03h no dummy byte, as on SPI NOR. Micron's dies
    /// can be set so for good.
    pub nor_reads: bool,
    /// A failing program changes no cell. Otherwise it programs the spare area and about half
    /// the bits of the main area.
    pub failed_program_clears_nothing: bool,
    /// Every power cut in a program leaves all the data, and none of the parity. Otherwise that is
    /// one outcome among others.
    pub cuts_spare_the_data: bool,
    /// The lock register locks the other end of the chip. The EM73C's table is garbled enough.
    pub mirrored_locks: bool,
    /// Programming the OTP lock or permanent protection fails.
    pub dead_fuses: bool,
    /// Programming them does nothing, but shows no failure.
    pub silent_fuses: bool,
    /// What setting OTP_PRT does, on the EM78 and Zetta's part.
    pub otp_protect: OtpProtect,
    /// An EM78 ignores 13h in OTP mode once that area is locked, as its section 11.1 says.
    pub locked_otp_unreadable: bool,
    /// ECC gives a sector of FFh parity that is not FFh. No datasheet rules that out.
    pub blank_parity: bool,
    /// Zetta's part is ready tVSL after power-on, but ignores writes until tPUW (section 14).
    pub early_ready: bool,
    /// 36h in A0h locks the upper half, not block 0. That row of Zetta's table is misprinted.
    pub lock_36h_is_half: bool,
    /// What is loaded can be programmed, but the cache reads as FFh until it next gets a page.
    pub unreadable_loads: bool,
    /// After 13h, 30h, 3Fh, 10h, D8h, 2Ch and FFh, the status reads as before the command for so
    /// long. The chip is at work all the same, and finishes no later.
    pub busy_delay_ns: u32,
    /// A page that suffers from reads of the others in its block.
    pub read_disturb: Option<ReadDisturb>,
    /// After 10h, D8h, 2Ch and FFh, the reading that follows the first busy one shows success,
    /// even if the chip is still busy. That is reported of the EM73C's die.
    pub false_ready_writes: bool,
    /// The status shows ready for 5 us, from so long before the end of a page read.
    pub false_ready_before_end_ns: Option<u32>,
    /// A0h and B0h read 00h while 13h, 30h or 3Fh keeps OIP set. No datasheet promises them then.
    pub registers_mute_while_reading: bool,
    /// 84h and 34h do not exist. The EM73C's datasheet omits them.
    pub no_random_load: bool,
    /// 7Ah reads 00h, which is no breach: other brands share the EM73C's ID.
    pub no_protection_status: bool,
    /// So many coming 10h commands are dropped: no busy time, no fail bit, and WEL stays.
    pub ignored_programs: u32,
    /// On an EM78, B0h bit 0 is not QE. It is set at power-on, and turns on continuous read: the
    /// column is ignored, and the main area of the cache repeats from its start.
    pub continuous_read_bit: bool,
    /// IO2 and IO3 are not connected, and read as 1 at both ends.
    pub open_io2_io3: bool,
    /// Reads on at least so many data lines are sampled one clock late.
    pub late_sampling_from_lines: Option<u8>,
    /// Reads on at least so many data lines lose their 65th byte, and the rest move up.
    pub lost_byte_from_lines: Option<u8>,
    /// The controller gives 8 clocks for a dummy byte on any number of lines, as
    /// `spi-amlogic-spifc-a1` does.
    pub dummy_bytes_are_8_clocks: bool,
    /// The controller holds each 1Fh back until it is given the next, as `spi-qpic-snand` does in
    /// Linux 6.18.15.
    pub late_set_feature: bool,
    /// The register and value of the 1Fh that is held back.
    pub(super) held_feature: Option<(u32, u8)>,
    next_failure: [Failure; 2],
}

impl Faults {
    /// Returns the settings of a healthy `part`.
    pub fn new(part: &Part) -> Self {
        Self {
            timing: Timing::Typical,
            wp_low: false,
            stale_cache: !part.is_micron(),
            false_ready: part.family == Family::Em73,
            stuck: Stuck::No,
            identity: Identity::Own,
            quad_io_dummy_clocks: None,
            no_io_reads: false,
            nor_reads: false,
            failed_program_clears_nothing: false,
            cuts_spare_the_data: false,
            mirrored_locks: false,
            dead_fuses: false,
            silent_fuses: false,
            otp_protect: OtpProtect::Latches,
            locked_otp_unreadable: false,
            blank_parity: false,
            early_ready: false,
            lock_36h_is_half: false,
            unreadable_loads: false,
            busy_delay_ns: 0,
            read_disturb: None,
            false_ready_writes: false,
            false_ready_before_end_ns: None,
            registers_mute_while_reading: false,
            no_random_load: false,
            no_protection_status: false,
            ignored_programs: 0,
            continuous_read_bit: false,
            open_io2_io3: false,
            late_sampling_from_lines: None,
            lost_byte_from_lines: None,
            dummy_bytes_are_8_clocks: false,
            late_set_feature: false,
            held_feature: None,
            next_failure: [Failure::Never; 2],
        }
    }
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Makes this a new chip: blank, healthy, powered and ready, with its counters at zero.
    pub fn wipe(&mut self) {
        self.array.storage.clear();
        self.faults = Faults::new(self.part);
        self.stats = Stats::default();
        self.power_cut = None;
        self.start();
    }

    /// Inverts one bit of a page until the next erase. Columns are those of [`Chip::peek`].
    pub fn flip_bit(&mut self, page: Page, column: usize, bit: u8) -> Result<(), Error> {
        if column >= self.part.cells() || bit > 7 {
            return Err(Error::OutOfRange);
        }
        let page = self.resolve(page)?;
        Ok(self
            .array
            .disturb(page, |cells, _| cells[column] ^= 1 << bit)?)
    }

    /// Inverts `count` bits spread over the main area of one ECC sector.
    ///
    /// The bits come from a fixed series, so a second call with the same count repairs them.
    pub fn flip_bits(&mut self, page: Page, sector: usize, count: usize) -> Result<(), Error> {
        if sector >= self.part.sectors() || count > SECTOR * 8 {
            return Err(Error::OutOfRange);
        }
        let page = self.resolve(page)?;
        Ok(self.array.disturb(page, |cells, _| {
            // An odd step visits every bit once.
            for bit in (0..count).map(|index| (5 + index * 1571) % (SECTOR * 8)) {
                cells[sector * SECTOR + bit / 8] ^= 1 << (bit % 8);
            }
        })?)
    }

    /// Makes a block bad from the factory, with its mark on `page` of the block.
    ///
    /// The mark is the least that the datasheets promise: 00h in the first spare byte, without
    /// parity. An erase removes it.
    pub fn mark_factory_bad(&mut self, block: u32, page: u32) -> Result<(), Error> {
        if block >= self.part.blocks || page >= PAGES_PER_BLOCK {
            return Err(Error::OutOfRange);
        }
        let column = self.part.page_size;
        self.array.erase(block);
        self.array
            .update_flags(Record::Block(block), |flags| flags[FACTORY_BAD] = 1)?;
        let page = block * PAGES_PER_BLOCK + page;
        self.array.disturb(page, |cells, _| cells[column] = 0)?;
        Ok(self.array.count_as_programmed(page)?)
    }

    /// Programs FFh, with ECC, into the erased pages of those `blocks` that are good.
    ///
    /// A gang programmer does that with an image's padding. The caches lose their contents.
    pub fn program_blank(&mut self, blocks: Range<u32>) -> Result<(), Error> {
        if blocks.end > self.part.blocks {
            return Err(Error::OutOfRange);
        }
        for block in blocks {
            if self.array.flags(Record::Block(block))[FACTORY_BAD] != 0 {
                continue;
            }
            for page in block * PAGES_PER_BLOCK..(block + 1) * PAGES_PER_BLOCK {
                if !self.array.is_used(page) {
                    self.array.cache(0).fill(0xff);
                    self.array
                        .program(page, 0, true, self.faults.blank_parity)?;
                }
            }
        }
        Ok(())
    }

    /// Does what the end of Zetta's sleep mode does (section 13.6): loads the first page. The
    /// datasheet does not say what starts that mode.
    pub fn wake_from_sleep(&mut self) {
        self.load_row(0);
    }

    /// Makes programs fail.
    pub fn fail_program(&mut self, target: Target, failure: Failure) -> Result<(), Error> {
        self.set_failure(Operation::Program, target, failure)
    }

    /// Makes erases fail. A failed erase changes no cell.
    pub fn fail_erase(&mut self, target: Target, failure: Failure) -> Result<(), Error> {
        self.set_failure(Operation::Erase, target, failure)
    }

    fn set_failure(
        &mut self,
        operation: Operation,
        target: Target,
        failure: Failure,
    ) -> Result<(), Error> {
        match target {
            Target::Next => self.faults.next_failure[operation as usize] = failure,
            Target::Block(block) if block >= self.part.blocks => return Err(Error::OutOfRange),
            Target::Block(block) => self.array.update_flags(Record::Block(block), |flags| {
                flags[operation as usize] = failure as u8
            })?,
        }
        Ok(())
    }

    /// Whether an operation that begins now fails. `block` is `None` outside the array.
    pub(super) fn take_failure(&mut self, operation: Operation, block: Option<u32>) -> bool {
        let index = operation as usize;
        let next = core::mem::replace(&mut self.faults.next_failure[index], Failure::Never);
        let mut fails = next != Failure::Never;
        if let Some(block) = block {
            let flags = self.array.flags(Record::Block(block));
            if flags[FACTORY_BAD] != 0 {
                self.breach(Breach::FactoryBadBlock);
            }
            fails |= flags[index] != Failure::Never as u8;
            if fails && flags[index] != Failure::Always as u8 {
                let left = if next == Failure::Always {
                    next
                } else {
                    Failure::Never
                };
                let result = self
                    .array
                    .update_flags(Record::Block(block), |flags| flags[index] = left as u8);
                self.stored(result);
            }
        }
        self.stats.failed += u64::from(fails);
        fails
    }

    /// Cuts the power in the `nth` program or erase from now; 1 is the next, and 0 cancels.
    ///
    /// `seed` decides how far that operation gets. The chip is dead until [`Chip::power_on`].
    pub fn cut_power_at(&mut self, nth: u32, seed: u64) {
        self.power_cut = nth.checked_sub(1).map(|spared| (spared, seed));
    }

    /// Whether a power cut is still to come.
    pub fn is_power_cut_pending(&self) -> bool {
        self.power_cut.is_some()
    }

    /// Whether the power goes in the program or erase that begins now.
    pub(super) fn power_fails(&mut self) -> bool {
        match self.power_cut.take() {
            Some((0, seed)) => {
                self.rng = Rng(seed);
                self.powered = false;
            }
            Some((spared, seed)) => self.power_cut = Some((spared - 1, seed)),
            None => {}
        }
        !self.powered
    }
}
