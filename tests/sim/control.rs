// SPDX-License-Identifier: GPL-2.0

//! The `control` file in debugfs: one command a write. The kernel log explains a refusal.

use crate::{
    bus::{
        Bus,
        Glitch,
        Sim,
        When, //
    },
    chip::{
        FactoryPage,
        Failure,
        Identity,
        OtpProtect,
        Page,
        ReadDisturb,
        Stuck,
        Target,
        Timing, //
    },
    clock, //
};
use core::str::SplitAsciiWhitespace;
use kernel::{
    fmt,
    prelude::*,
    uaccess::UserSliceReader, //
};

const HELP: &str = "\
power on|off|cycle: the chip is then busy for its power-on time
power-cut N [SEED]: in the Nth coming program or erase; 0 cancels
cuts-spare-the-data on|off: a cut program always leaves its data, and no parity
flip [otp] ROW SECTOR COUNT: invert bits in a sector's main area; again to repair
flip-bit [otp] ROW COLUMN BIT: invert one bit
read-disturb ROW READS: it gets a flip for every so many reads of its block's other pages
bad-block BLOCK [PAGE]: a factory bad block, marked on that page
program-blank FIRST END: the erased pages from block FIRST to before END get FFh, with ECC
fail-program BLOCK|next once|always|never: programs fail
fail-erase BLOCK|next once|always|never: erases fail
failed-program-clears on|off: whether a failing program changes cells
fail-transfer N [MORE] [before|after]: EIO for the Nth coming transfer and MORE; 0 cancels
fail-lines LINES|off: EIO for every transfer on at least so many data lines
glitch N float|reset|slow-reset: before the Nth coming transfer; 'id own' ends a float
wrong-bit REGISTER N BIT: inverted in the Nth coming 0Fh of that register; 0 cancels
stuck on|off|next: stay busy, from now or from the next operation
wp low|high: the WP# pin
timing typical|half|max|instant: the busy times
wire-time on|off: transfers take their time on the wire
setup-time NS: the time to start an op, while wire time is on
hardware-poll on|off: the controller polls the status by itself
dma on|off: each op sleeps until its interrupt, however short it is
split-loads BYTES: the controller silently cuts loads into such pieces; 0 for never
four-byte-replies on|off: the controller stores four bytes for any 9Fh or 0Fh
runs-sequences on|off: the controller drops 06h, sends its own, and waits for 10h and D8h
setup once|any: whether a driver's spi_setup() fails with EBUSY, or works
shutdown stay|unregister: what the controller does at reboot and power-off
register 0xa0|0xb0 VALUE: as a bootloader left it
id own|absent [LEVEL]|MANUFACTURER DEVICE [BYTE BYTE BYTE]: who answers
patch onfi|casn|unique-id COPY|all OFFSET seal|raw BYTE...: seal repairs the CRC or complement
stale-cache on|off: 02h leaves old bytes in the cache
false-ready on|off: ready shows too early after 13h
false-ready-writes on|off: success shows too early, once, after 10h, D8h, 2Ch and FFh
busy-delay NS: the status shows a read, program, erase or reset only after so long
registers-while-reading readable|mute: whether A0h and B0h read 00h during a page read
ignore-programs N: the N coming 10h commands are dropped without a trace
mirrored-locks on|off: the lock register locks the other end of the chip
lock-36h block-0|half: what that value of A0h locks
early-ready on|off: Zetta's part is ready before it takes writes
blank-parity on|off: a sector of FFh gets parity that is not FFh
unreadable-loads on|off: a load does not read back from the cache
fuses good|dead|silent: one-time settings work, fail, or fail without saying so
otp-protect latches|hidden|ignored: what setting OTP_PRT does
locked-otp readable|unreadable: whether an EM78 takes 13h there
io-reads on|off: whether BBh and EBh exist
nor-reads on|off: 03h and 0Bh take three address bytes
quad-io-dummy CLOCKS|default: the dummy clocks that EBh wants
random-load on|off: whether 84h and 34h exist
protection-status on|off: whether the EM73C answers 7Ah, or the bus reads 00h
continuous-read-bit on|off: an EM78 has that in the place of QE, and sets it at power-on
open-io2-io3 on|off: these two lines read as 1 at both ends
late-sampling LINES|off: reads on at least so many lines are sampled one clock late
lost-byte LINES|off: reads on at least so many lines lose their 65th byte
long-dummy-bytes on|off: the controller gives 8 clocks for a dummy byte on any lines
late-set-feature on|off: the controller holds each 1Fh back until the next
trace on|off: start an empty trace, or stop it
clear: zero the counters
wipe: a new chip, without faults
";

/// The longest command.
const MAX_LEN: usize = 256;

/// Lists the commands. Numbers are decimal, or hexadecimal after `0x`.
pub(crate) fn help(_: &Sim, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(HELP)
}

pub(crate) fn write(sim: &Sim, reader: &mut UserSliceReader) -> Result {
    let mut buffer = [0; MAX_LEN];
    let Some(bytes) = buffer.get_mut(..reader.len()) else {
        pr_err!("a command has at most {} bytes\n", MAX_LEN);
        return Err(E2BIG);
    };
    reader.read_slice(bytes)?;
    let line = core::str::from_utf8(bytes)?.trim();
    let mut words = line.split_ascii_whitespace();
    let name = words.next().unwrap_or("");
    let Some(usage) = HELP
        .lines()
        .find(|usage| usage.split([' ', ':']).next() == Some(name))
    else {
        pr_err!(
            "'{}': no such command; read the control file for a list\n",
            line
        );
        return Err(EINVAL);
    };

    run(sim, name, Words(words)).inspect_err(|&error| {
        if error == EINVAL {
            pr_err!("'{}': usage: {}\n", line, usage);
        } else if error == ERANGE {
            pr_err!(
                "'{}': out of range for the {}\n",
                line,
                sim.config.part.name
            );
        }
    })
}

/// The arguments of a command that have not been used yet.
struct Words<'a>(SplitAsciiWhitespace<'a>);

impl Words<'_> {
    /// Takes the next word if it is `word`.
    fn take(&mut self, word: &str) -> bool {
        let found = self.0.clone().next() == Some(word);
        if found {
            self.0.next();
        }
        found
    }

    fn choice<T: Copy>(&mut self, choices: &[(&str, T)]) -> Result<T> {
        choices
            .iter()
            .find(|(word, _)| self.take(word))
            .map(|choice| choice.1)
            .ok_or(EINVAL)
    }

    /// Takes the next word if it is a number that fits.
    fn optional<T: TryFrom<u64>>(&mut self) -> Option<T> {
        let word = self.0.clone().next()?;
        let (digits, radix) = word
            .strip_prefix("0x")
            .map_or((word, 10), |digits| (digits, 16));
        let number = u64::from_str_radix(digits, radix).ok()?.try_into().ok()?;
        self.0.next();
        Some(number)
    }

    fn number<T: TryFrom<u64>>(&mut self) -> Result<T> {
        self.optional().ok_or(EINVAL)
    }

    fn number_or<T: TryFrom<u64>>(&mut self, word: &str) -> Result<Option<T>> {
        if self.take(word) {
            Ok(None)
        } else {
            self.number().map(Some)
        }
    }

    fn page(&mut self) -> Result<Page> {
        let area = if self.take("otp") {
            Page::Otp
        } else {
            Page::Array
        };
        self.number().map(area)
    }

    fn identity(&mut self) -> Result<Identity> {
        if self.take("own") {
            return Ok(Identity::Own);
        }
        if self.take("absent") {
            return Ok(Identity::Absent(self.optional().unwrap_or(0xff)));
        }
        let manufacturer = self.number()?;
        let device = self.number()?;
        let Some(third) = self.optional() else {
            return Ok(Identity::Other([manufacturer, device]));
        };
        let fourth = self.number()?;
        let fifth = self.number()?;
        Ok(Identity::Long([manufacturer, device, third, fourth, fifth]))
    }

    /// Returns `arguments` if no word is left, so that a bad command changes nothing.
    fn end<T>(&mut self, arguments: T) -> Result<T> {
        self.0.next().map_or(Ok(arguments), |_| Err(EINVAL))
    }

    /// Takes a choice that is the last word.
    fn last<T: Copy>(&mut self, choices: &[(&str, T)]) -> Result<T> {
        let choice = self.choice(choices)?;
        self.end(choice)
    }

    fn switch(&mut self) -> Result<bool> {
        self.last(&[("on", true), ("off", false)])
    }
}

fn run(sim: &Sim, name: &str, mut words: Words<'_>) -> Result {
    if name != "trace" {
        run_locked(&mut sim.bus.lock(), name, words)
    } else if words.switch()? {
        sim.start_trace()
    } else {
        sim.bus.lock().trace.stop();
        Ok(())
    }
}

fn run_locked(bus: &mut Bus, name: &str, mut words: Words<'_>) -> Result {
    let chip = &mut bus.chip;
    match name {
        "power" => {
            let (off, on) = words.last(&[
                ("on", (false, true)),
                ("off", (true, false)),
                ("cycle", (true, true)),
            ])?;
            if off {
                chip.power_off(clock::now());
            }
            if on {
                chip.power_on(clock::now());
            }
        }
        "power-cut" => {
            let (nth, seed) = (words.number()?, words.optional().unwrap_or(0));
            words.end(())?;
            chip.cut_power_at(nth, seed);
        }
        "cuts-spare-the-data" => chip.faults.cuts_spare_the_data = words.switch()?,
        "flip" => {
            let (page, sector, count) = (words.page()?, words.number()?, words.number()?);
            words.end(())?;
            chip.flip_bits(page, sector, count)?;
        }
        "flip-bit" => {
            let (page, column, bit) = (words.page()?, words.number()?, words.number()?);
            words.end(())?;
            chip.flip_bit(page, column, bit)?;
        }
        "read-disturb" => {
            let (row, reads) = (words.number()?, words.number()?);
            chip.faults.read_disturb = words.end(Some(ReadDisturb::new(row, reads)))?;
        }
        "bad-block" => {
            let (block, page) = (words.number()?, words.optional().unwrap_or(0));
            words.end(())?;
            chip.mark_factory_bad(block, page)?;
        }
        "program-blank" => {
            let blocks = words.number()?..words.number()?;
            chip.program_blank(words.end(blocks)?)?;
        }
        "fail-program" | "fail-erase" => {
            let target = words.number_or("next")?.map_or(Target::Next, Target::Block);
            let failure = words.last(&[
                ("once", Failure::Once),
                ("always", Failure::Always),
                ("never", Failure::Never),
            ])?;
            if name == "fail-program" {
                chip.fail_program(target, failure)?;
            } else {
                chip.fail_erase(target, failure)?;
            }
        }
        "failed-program-clears" => chip.faults.failed_program_clears_nothing = !words.switch()?,
        "fail-transfer" => {
            let (nth, more) = (words.number()?, words.optional().unwrap_or(0));
            let when = words.choice(&[("before", When::Before), ("after", When::After)]);
            words.end(())?;
            bus.fail_transfer(nth, more, when.unwrap_or(When::Before));
        }
        "fail-lines" => {
            let lines = words.number_or("off")?;
            bus.fails_from_lines = words.end(lines)?;
        }
        "glitch" => {
            let nth = words.number()?;
            let glitch = words.last(&[
                ("float", Glitch::Float),
                ("reset", Glitch::Reset),
                ("slow-reset", Glitch::SlowReset),
            ])?;
            bus.glitch_at(nth, glitch);
        }
        "wrong-bit" => {
            let register = words.number()?;
            let nth = words.number()?;
            let bit = words.number()?;
            words.end(())?;
            if bit > 7 {
                return Err(ERANGE);
            }
            bus.wrong_bit(register, nth, bit);
        }
        "stuck" => {
            chip.faults.stuck = words.last(&[
                ("on", Stuck::Now),
                ("off", Stuck::No),
                ("next", Stuck::AtNextOperation),
            ])?
        }
        "wp" => chip.faults.wp_low = words.last(&[("low", true), ("high", false)])?,
        "timing" => {
            chip.faults.timing = words.last(&[
                ("typical", Timing::Typical),
                ("half", Timing::Half),
                ("max", Timing::Maximum),
                ("instant", Timing::Instant),
            ])?;
        }
        "wire-time" => bus.wire_time = words.switch()?,
        "setup-time" => {
            let ns = words.number()?;
            bus.setup_ns = words.end(ns)?;
        }
        "hardware-poll" => bus.hardware_poll = words.switch()?,
        "dma" => bus.waiter.only_sleeps = words.switch()?,
        "split-loads" => {
            let bytes = words.number()?;
            bus.split_loads = words.end(bytes)?;
        }
        "four-byte-replies" => bus.four_byte_replies = words.switch()?,
        "runs-sequences" => bus.runs_sequences = words.switch()?,
        "setup" => bus.refuse_setup = words.last(&[("once", true), ("any", false)])?,
        "shutdown" => {
            bus.unregister_at_shutdown = words.last(&[("stay", false), ("unregister", true)])?
        }
        "register" => {
            let (address, value) = (words.number()?, words.number()?);
            words.end(())?;
            chip.poke_register(address, value)?;
        }
        "id" => {
            let identity = words.identity()?;
            chip.faults.identity = words.end(identity)?;
        }
        "patch" => {
            let kind = words.choice(&[
                ("onfi", FactoryPage::Onfi),
                ("casn", FactoryPage::Casn),
                ("unique-id", FactoryPage::UniqueId),
            ])?;
            let (copy, offset) = (words.number_or("all")?, words.number()?);
            let seal = words.choice(&[("seal", true), ("raw", false)])?;
            let (mut bytes, mut len) = ([0; MAX_LEN / 2], 0);
            while let (Some(slot), Some(byte)) = (bytes.get_mut(len), words.optional()) {
                *slot = byte;
                len += 1;
            }
            words.end(())?;
            chip.patch_factory_page(kind, copy, offset, &bytes[..len], seal)?;
        }
        "stale-cache" => chip.faults.stale_cache = words.switch()?,
        "false-ready" => chip.faults.false_ready = words.switch()?,
        "false-ready-writes" => chip.faults.false_ready_writes = words.switch()?,
        "busy-delay" => {
            let ns = words.number()?;
            chip.faults.busy_delay_ns = words.end(ns)?;
        }
        "registers-while-reading" => {
            chip.faults.registers_mute_while_reading =
                words.last(&[("readable", false), ("mute", true)])?
        }
        "ignore-programs" => {
            let count = words.number()?;
            chip.faults.ignored_programs = words.end(count)?;
        }
        "mirrored-locks" => chip.faults.mirrored_locks = words.switch()?,
        "lock-36h" => {
            chip.faults.lock_36h_is_half = words.last(&[("block-0", false), ("half", true)])?
        }
        "early-ready" => chip.faults.early_ready = words.switch()?,
        "blank-parity" => chip.faults.blank_parity = words.switch()?,
        "unreadable-loads" => chip.faults.unreadable_loads = words.switch()?,
        "fuses" => {
            (chip.faults.dead_fuses, chip.faults.silent_fuses) = words.last(&[
                ("good", (false, false)),
                ("dead", (true, false)),
                ("silent", (false, true)),
            ])?
        }
        "otp-protect" => {
            chip.faults.otp_protect = words.last(&[
                ("latches", OtpProtect::Latches),
                ("hidden", OtpProtect::Hidden),
                ("ignored", OtpProtect::Ignored),
            ])?
        }
        "locked-otp" => {
            chip.faults.locked_otp_unreadable =
                words.last(&[("readable", false), ("unreadable", true)])?
        }
        "io-reads" => chip.faults.no_io_reads = !words.switch()?,
        "nor-reads" => chip.faults.nor_reads = words.switch()?,
        "quad-io-dummy" => {
            let clocks = words.number_or("default")?;
            chip.faults.quad_io_dummy_clocks = words.end(clocks)?;
        }
        "random-load" => chip.faults.no_random_load = !words.switch()?,
        "protection-status" => chip.faults.no_protection_status = !words.switch()?,
        "continuous-read-bit" => chip.faults.continuous_read_bit = words.switch()?,
        "open-io2-io3" => chip.faults.open_io2_io3 = words.switch()?,
        "late-sampling" | "lost-byte" => {
            let lines = words.number_or("off")?;
            if !matches!(lines, None | Some(1..=4)) {
                return Err(EINVAL);
            }
            let fault = match name {
                "late-sampling" => &mut chip.faults.late_sampling_from_lines,
                _ => &mut chip.faults.lost_byte_from_lines,
            };
            *fault = words.end(lines)?;
        }
        "long-dummy-bytes" => chip.faults.dummy_bytes_are_8_clocks = words.switch()?,
        "late-set-feature" => chip.faults.late_set_feature = words.switch()?,
        "clear" => words.end(()).map(|()| bus.clear_stats())?,
        "wipe" => words.end(()).and_then(|()| bus.wipe())?,
        _ => return Err(EINVAL),
    }
    Ok(())
}
