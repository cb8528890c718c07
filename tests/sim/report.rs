// SPDX-License-Identifier: GPL-2.0

//! The `stats` and `trace` files in debugfs.

use crate::{
    bus::Sim,
    chip::{
        Breach,
        Direction, //
    },
    clock, //
};
use kernel::fmt;

/// A number of up to 64 bits. `core` prints those with a division that 32-bit kernels lack.
struct Decimal(u64);

impl Decimal {
    fn new(number: impl TryInto<u64>) -> Self {
        Self(number.try_into().unwrap_or(u64::MAX))
    }
}

impl core::fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Double the digits once for each bit, and add the bit.
        let mut digits = [0u8; 20];
        for bit in (0..u64::BITS).rev().skip(self.0.leading_zeros() as usize) {
            let mut carry = (self.0 >> bit) as u8 & 1;
            for digit in digits.iter_mut().rev() {
                let sum = *digit * 2 + carry;
                (carry, *digit) = (sum / 10, sum % 10);
            }
        }
        let first = digits.iter().position(|&digit| digit != 0).unwrap_or(19);
        (digits.iter().skip(first)).try_for_each(|digit| write!(f, "{digit}"))
    }
}

/// Prints a `name value` line for each counter, register and fact. Busy times are those in force.
pub(crate) fn stats(sim: &Sim, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let bus = sim.bus.lock();
    let (chip, config) = (&bus.chip, &sim.config);
    let (part, stats, timing) = (chip.part(), &chip.stats, chip.faults.timing);
    let registers = chip.registers(clock::now());
    let locked = chip.locked_blocks();

    macro_rules! lines {
        ($($name:ident: $value:expr,)*) => {
            $(writeln!(f, "{} {}", stringify!($name), Decimal::new($value))?;)*
        };
    }
    writeln!(f, "part {}", part.name)?;
    writeln!(f, "reg_a0 {:#04x}", registers.lock)?;
    writeln!(f, "reg_b0 {:#04x}", registers.config)?;
    writeln!(f, "reg_c0 {:#04x}", registers.status)?;
    lines! {
        page_size: part.page_size,
        oob_size: part.oob_size,
        pages_per_block: crate::chip::PAGES_PER_BLOCK,
        blocks: part.blocks,
        max_bad_blocks: part.max_bad_blocks,
        planes: part.planes,
        ecc_strength: part.ecc_strength,
        max_hz: part.max_hz,
        max_io_hz: part.max_io_hz,
        read_ns: part.times.read.ns(timing),
        program_ns: part.times.program.ns(timing),
        erase_ns: part.times.erase.ns(timing),
        cache_read_ns: part.times.cache_read.ns(timing),
        raw_read_ns: part.raw_times.read.ns(timing),
        raw_program_ns: part.raw_times.program.ns(timing),
        lines: config.lines,
        clock_hz: config.clock_hz,
        max_transfer: config.max_transfer,
        powered: u8::from(chip.is_powered()),
        power_cut_pending: u8::from(chip.is_power_cut_pending()),
        transfer_failure_pending: u8::from(bus.is_failure_pending()),
        glitch_pending: u8::from(bus.is_glitch_pending()),
        wrong_bit_pending: u8::from(bus.is_wrong_bit_pending()),
        locked_first: locked.start,
        locked_blocks: locked.len(),
        permanently_locked_blocks: (0..4 * part.permanent_groups).filter(|&block| chip.is_permanently_locked(block)).count(),
        permanent_protection_disabled: u8::from(chip.is_permanent_protection_disabled()),
        otp_locked: u8::from(chip.is_otp_locked()),
        transfers: bus.stats.transfers,
        failed_transfers: bus.stats.failed_transfers,
        unaligned_reads: bus.stats.unaligned_reads,
        wire_ns: bus.stats.wire_ns,
        setup_ns: bus.stats.setup_ns,
        overrun_ns: bus.stats.overrun_ns,
        bytes_read: stats.bytes_read,
        bytes_written: stats.bytes_written,
        cache_bytes_read: stats.cache_bytes_read,
        status_polls: stats.status_polls,
        page_reads: stats.page_reads,
        programs: stats.programs,
        erases: stats.erases,
        refused: stats.refused,
        failed: stats.failed,
        storage_errors: stats.storage_errors,
        breaches: stats.total_breaches(),
    }
    for &kind in Breach::ALL {
        let count = Decimal::new(stats.breaches(kind));
        writeln!(f, "breach_{} {count}", kind.name())?;
    }
    for (opcode, count) in stats.ops_by_opcode() {
        writeln!(f, "op_{opcode:02x} {}", Decimal::new(count))?;
    }
    if let Some((kind, opcode)) = stats.last_breach {
        writeln!(f, "last_breach {}@{opcode:02x}", kind.name())?;
    }
    if let Some(id) = chip.unique_id() {
        f.write_str("unique_id ")?;
        id.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
        writeln!(f)?;
    }
    Ok(())
}

/// Prints a line for each transfer, such as
/// `eb addr=0800 dummy=2 lines=1-4-4 read=128 hz=50000000 sum=00000000`.
pub(crate) fn trace(sim: &Sim, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let bus = sim.bus.lock();
    for entry in bus.trace.entries() {
        let (header, shape) = (entry.header, entry.header.shape);
        let direction = match entry.direction {
            Direction::None => "none",
            Direction::Read => "read",
            Direction::Write => "write",
        };
        writeln!(
            f,
            "{:02x} addr={:0digits$x} dummy={} lines=1-{}-{} {direction}={} hz={} sum={:08x}",
            header.opcode,
            header.address,
            shape.dummy_clocks,
            shape.address_lines,
            shape.data_lines,
            entry.len,
            header.hz,
            entry.checksum,
            digits = 2 * usize::from(shape.address_bytes),
        )?;
    }
    match bus.trace.dropped() {
        0 => Ok(()),
        dropped => writeln!(f, "dropped {}", Decimal::new(dropped)),
    }
}
