// SPDX-License-Identifier: GPL-2.0

//! The commands that keep a chip busy: read, program and erase.

use super::{
    device::{Activity, Chip},
    ecc,
    faults::{Operation, Stuck},
    part::{Family, Source, PAGES_PER_BLOCK},
    registers::{has_cfg_bits, Mode, ECC_EN, ECC_STATUS, E_FAIL, P_FAIL, WEL},
    stats::Breach,
    storage::Storage,
    tear::Progress,
};
use core::ops::DerefMut;

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Ends the sequence that led to a 13h, 10h or D8h, and checks the state it starts from.
    fn start_operation(&mut self) {
        let in_array = self.mode() == Mode::Array;
        let sequence = &mut self.state.sequence;
        sequence.row = None;
        sequence.loaded = false;
        sequence.ready_checks = 0;
        let unfinished = core::mem::take(&mut sequence.cache_read);
        let not_reset = in_array && core::mem::take(&mut sequence.needs_reset);
        if unfinished {
            self.breach(Breach::CacheReadOrder);
        }
        if not_reset {
            self.breach(Breach::OtpExit);
        }
        if !self.part.has_raw_access() && self.state.registers.config & ECC_EN == 0 {
            self.breach(Breach::EccDisabled);
        }
    }

    pub(super) fn page_read(&mut self, row: u32) {
        let unreadable = self.faults.locked_otp_unreadable && self.part.family == Family::Em78;
        if unreadable && self.one_time.otp_locked && self.mode() != Mode::Array {
            return;
        }
        self.start_operation();
        self.begin(Activity::Reading, self.times().read);
        self.stats.page_reads += 1;
        self.load_row(row);
        self.disturb_neighbour(row);

        let sequence = &mut self.state.sequence;
        sequence.row = Some(row);
        if self.faults.false_ready {
            sequence.false_ready = self.faults.stuck != Stuck::Now;
            sequence.ready_checks = 2;
        }
    }

    /// Runs 30h for the row `next`, or 3Fh. The page named before it goes to its plane's cache.
    pub(super) fn cache_read(&mut self, next: Option<u32>) {
        let Some(row) = self.state.sequence.row else {
            return self.breach(Breach::CacheReadOrder);
        };
        if next.is_none() && !self.state.sequence.cache_read {
            self.breach(Breach::CacheReadOrder);
        }
        self.begin(Activity::Reading, self.times().cache_read);
        self.stats.page_reads += 1;
        self.load_row(row);

        let sequence = &mut self.state.sequence;
        sequence.row = next;
        sequence.cache_read = next.is_some();
        if next.is_some() {
            // ECC runs on the way to the cache, so the background read takes the raw time.
            let read = self.part.raw_times.read.ns(self.faults.timing);
            sequence.cache_busy_until = self.state.busy_until.saturating_add(read);
        }
    }

    /// Fills a cache from `row` of whatever the mode selects, and sets the ECC status.
    pub(super) fn load_row(&mut self, row: u32) {
        let part = self.part;
        let plane = part.plane(row);
        let flips = match self.mode() {
            Mode::Array if row < part.pages() => self.load_page(row, plane),
            Mode::Array => self.load_nothing(plane, Breach::Address),
            Mode::Otp => self.load_otp(row, plane),
            Mode::OtpLock if !has_cfg_bits(part) => self.load_otp(row, plane),
            // ESMT's "OTP Configuration States". The EM73C documents no such query, and Linux's
            // `micron.c` makes it on the first user row.
            mode @ (Mode::OtpLock | Mode::ProtectDisable)
                if part.is_micron() && (row == 0 || part.source == Source::Linux) =>
            {
                let set = match mode {
                    Mode::OtpLock => self.one_time.otp_locked,
                    _ => self.one_time.protect_disabled,
                };
                self.array.cache(plane).fill(if set { 0 } else { 0xff });
                0
            }
            _ => self.load_nothing(plane, Breach::Mode),
        };
        self.state.sequence.plane = plane;
        self.state.cache_changed = false;
        let status = &mut self.state.registers.status;
        *status = (*status & !ECC_STATUS) | ((ecc::code(part, flips) << 4) & ECC_STATUS);
    }

    fn load_page(&mut self, page: u32, plane: usize) -> u32 {
        let correct = self.ecc_enabled();
        let flips = self.array.load(page, plane, correct);
        // Note 3 of Etron EM78x044 Table 1-5.
        if correct && self.part.family == Family::Em78 {
            for sector in 0..self.part.sectors() {
                let [_, _, parity] = self.part.sector(sector);
                if let Some(bytes) = self.array.cache(plane).get_mut(parity) {
                    bytes.fill(0xff);
                }
            }
        }
        flips
    }

    fn load_otp(&mut self, row: u32, plane: usize) -> u32 {
        if self.part.user_otp.contains(&row) {
            self.state.sequence.needs_reset |= self.part.has_datasheet_of(Family::Esmt);
            self.load_page(self.part.pages() + row, plane)
        } else if self.is_factory_row(row) {
            self.load_factory_row(row, plane);
            // ESMT's factory pages have no parity for ECC to agree with.
            if self.part.family == Family::Esmt && self.ecc_enabled() {
                u32::MAX
            } else {
                0
            }
        } else {
            self.load_nothing(plane, Breach::Address)
        }
    }

    fn load_nothing(&mut self, plane: usize, breach: Breach) -> u32 {
        self.breach(breach);
        self.rng.fill(self.array.cache(plane));
        0
    }

    /// Starts a command that changes cells. Returns `false` if it is ignored for lack of WEL.
    pub(super) fn start_write(&mut self, fail_bit: u8) -> bool {
        self.start_operation();
        let enabled = self.state.registers.status & WEL != 0;
        if enabled {
            self.state.registers.status &= !fail_bit;
        } else {
            self.breach(Breach::WriteDisabled);
        }
        enabled
    }

    /// Sets the status that a program or erase ends with.
    pub(super) fn finish_write(&mut self, fail_bit: u8, success: bool) {
        let status = &mut self.state.registers.status;
        if !success {
            *status |= fail_bit;
        }
        // The Micron dies and the EM73C keep WEL after a failure.
        if success || !has_cfg_bits(self.part) {
            *status &= !WEL;
        }
    }

    /// Fails a program or erase at once, as a breach.
    pub(super) fn reject(&mut self, fail_bit: u8, breach: Breach) {
        self.breach(breach);
        self.finish_write(fail_bit, false);
    }

    /// Fails a program or erase at once, because of a lock.
    fn refuse(&mut self, fail_bit: u8) {
        self.stats.refused += 1;
        self.finish_write(fail_bit, false);
    }

    pub(super) fn program(&mut self, row: u32) {
        if !self.start_write(P_FAIL) {
            return;
        }
        let part = self.part;
        let mode = self.mode();
        if matches!(mode, Mode::Otp | Mode::OtpLock) {
            self.state.sequence.needs_reset |= part.has_datasheet_of(Family::Esmt);
        }
        match mode {
            Mode::Array if row >= part.pages() => self.reject(P_FAIL, Breach::Address),
            Mode::Array if self.is_locked(row / PAGES_PER_BLOCK) => self.refuse(P_FAIL),
            Mode::Array => self.program_page(row, row),
            Mode::Otp | Mode::OtpLock if self.one_time.otp_locked => self.refuse(P_FAIL),
            Mode::Otp if part.user_otp.contains(&row) => self.program_page(row, part.pages() + row),
            Mode::Otp => self.reject(P_FAIL, Breach::Address),
            Mode::OtpLock | Mode::ProtectDisable if has_cfg_bits(part) && row != 0 => {
                self.reject(P_FAIL, Breach::Address)
            }
            Mode::OtpLock => self.program_one_time(|one_time| one_time.otp_locked = true),
            Mode::ProtectDisable => {
                self.program_one_time(|one_time| one_time.protect_disabled = true)
            }
            Mode::Reserved => self.reject(P_FAIL, Breach::Mode),
        }
    }

    fn program_page(&mut self, row: u32, page: u32) {
        let part = self.part;
        let plane = part.plane(row);
        let otp = page != row;
        if plane != self.state.sequence.plane {
            self.breach(Breach::Plane);
        }
        self.stats.programs += 1;
        let failure =
            self.take_failure(Operation::Program, (!otp).then_some(row / PAGES_PER_BLOCK));
        let cut = self.power_fails();
        let inert = failure && self.faults.failed_program_clears_nothing;
        self.begin(
            Activity::Programming((!inert).then_some(page)),
            self.times().program,
        );
        if inert {
            return self.finish_write(P_FAIL, false);
        }

        let (encode, blank_parity) = (self.ecc_enabled(), self.faults.blank_parity);
        let result = self.array.program(page, plane, encode, blank_parity);
        let Some(found) = self.stored(result) else {
            return self.finish_write(P_FAIL, false);
        };
        if part.partial_programs.is_some_and(|most| found.count > most) {
            self.breach(Breach::PartialPrograms);
        }
        let forbidden = match part.family {
            Family::Em78 | Family::Esmt => found.overwrote,
            Family::Zetta => otp && found.count > 1,
            Family::Em73 => false,
        };
        if forbidden {
            self.breach(Breach::Reprogram);
        }

        if cut || failure {
            // A worn page garbles its main area only, so that a bad-block mark still takes.
            let (len, progress) = if cut && self.faults.cuts_spare_the_data {
                (part.cells(), Progress::MainArea)
            } else if cut {
                (part.cells(), Progress::of_program(&mut self.rng))
            } else {
                (part.page_size, Progress::Halfway)
            };
            let result = self
                .array
                .tear_program(part, page, len, progress, &mut self.rng);
            self.stored(result);
        }
        self.finish_write(P_FAIL, !failure);
    }

    pub(super) fn erase(&mut self, row: u32) {
        if !self.start_write(E_FAIL) {
            return;
        }
        let block = row / PAGES_PER_BLOCK;
        if self.mode() != Mode::Array {
            return self.reject(E_FAIL, Breach::Mode);
        } else if block >= self.part.blocks {
            return self.reject(E_FAIL, Breach::Address);
        } else if self.is_locked(block) {
            return self.refuse(E_FAIL);
        }

        self.stats.erases += 1;
        let failure = self.take_failure(Operation::Erase, Some(block));
        let mut used = 0;
        if self.power_fails() {
            let result = self.array.tear_erase(self.part, block, &mut self.rng);
            self.stored(result);
        } else if !failure {
            used = self.array.erase(block);
        }
        self.begin(Activity::Erasing { block, used }, self.times().erase);
        self.finish_write(E_FAIL, !failure);
    }
}
