// SPDX-License-Identifier: GPL-2.0

//! Counters.

macro_rules! breaches {
    ($($(#[$doc:meta])* $kind:ident = $name:literal,)*) => {
        /// A way of breaking a datasheet.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Breach {
            $($(#[$doc])* $kind,)*
        }

        impl Breach {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            /// Returns its name in reports.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }
        }
    };
}

breaches! {
    /// An opcode that the part lacks. Nothing drives the bus, which reads FFh.
    UnknownCommand = "unknown_command",
    /// The wrong address length, lines or data phase for the opcode.
    Shape = "shape",
    /// The wrong number of dummy clocks. The data comes shifted.
    Dummy = "dummy",
    /// A four-line command with QE clear.
    QuadDisabled = "quad_disabled",
    /// A clock too fast for the command.
    Clock = "clock",
    /// A command that a busy chip does not take.
    Busy = "busy",
    /// A row, column, group or register that does not exist or cannot be written.
    Address = "address",
    /// A reserved register bit set.
    ReservedBits = "reserved_bits",
    /// A reserved configuration mode, or a command that has no meaning in the current mode.
    Mode = "mode",
    /// A program, erase or load that needs WEL, without it.
    WriteDisabled = "write_disabled",
    /// A second 02h or 32h in one program sequence, on an Etron part.
    RepeatedLoad = "repeated_load",
    /// A random load outside a data move on an EM78, without 02h or 32h on the EM73C, or with
    /// neither on a part that is known only from drivers.
    RandomLoad = "random_load",
    /// A random load after 02h or 32h on the EM73C. It works, but is not documented.
    SplitLoad = "split_load",
    /// The cache of one plane used with a page of the other.
    Plane = "plane",
    /// ECC_EN cleared, or the array used with it clear, on the EM73C.
    EccDisabled = "ecc_disabled",
    /// The EM73C's cache read before two status readings in a row showed ready.
    SingleReadyCheck = "single_ready_check",
    /// A register other than the status read while the EM73C runs 13h.
    ReadInterrupted = "read_interrupted",
    /// The EM73C's lock bits written without HWP_EN.
    LockNotEnabled = "lock_not_enabled",
    /// 30h or 3Fh out of order, or their sequence left without 3Fh or a reset.
    CacheReadOrder = "cache_read_order",
    /// More programs of a page than the part allows between erases. No data is harmed.
    PartialPrograms = "partial_programs",
    /// New data for a programmed ECC sector, or a programmed Zetta OTP page programmed again.
    Reprogram = "reprogram",
    /// Data loaded into ESMT's parity bytes with ECC on.
    ParityWrite = "parity_write",
    /// A factory bad block programmed or erased.
    FactoryBadBlock = "factory_bad_block",
    /// The F50D2G41XA's array used after its user OTP without the reset that "Exit OTP" asks for.
    OtpExit = "otp_exit",
    /// 2Ch for a group that is already protected, on the EM73C.
    RepeatedProtect = "repeated_protect",
    /// A transfer that a page-engine controller cannot make. The controller counts these.
    PageEngine = "page_engine",
}

/// The opcodes that any part has.
const OPCODES: [u8; 25] = [
    0x02, 0x03, 0x04, 0x06, 0x0b, 0x0f, 0x10, 0x13, 0x1f, 0x2c, 0x30, 0x32, 0x34, 0x3b, 0x3f, 0x6b,
    0x72, 0x7a, 0x84, 0x9f, 0xbb, 0xc4, 0xd8, 0xeb, 0xff,
];

/// Each opcode's place in [`OPCODES`], or a place past its end.
static PLACES: [u8; 256] = {
    let mut places = [u8::MAX; 256];
    let mut place = 0;
    while place < OPCODES.len() {
        places[OPCODES[place] as usize] = place as u8;
        place += 1;
    }
    places
};

/// What a chip has seen while powered.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// Transactions.
    pub transactions: u64,
    /// Data bytes from the chip to the host.
    pub bytes_read: u64,
    /// Data bytes from the host to the chip.
    pub bytes_written: u64,
    /// The share of `bytes_read` that came from a cache.
    pub cache_bytes_read: u64,
    /// Readings of the status register.
    pub status_polls: u64,
    /// Pages that 13h, 30h or 3Fh brought to a cache.
    pub page_reads: u64,
    /// Programs begun, of pages and of one-time settings.
    pub programs: u64,
    /// Erases begun.
    pub erases: u64,
    /// Programs and erases refused because of a lock.
    pub refused: u64,
    /// Programs and erases failed by an injected fault.
    pub failed: u64,
    /// Changes lost because the storage was full.
    pub storage_errors: u64,
    /// The latest breach, and the opcode that caused it.
    pub last_breach: Option<(Breach, u8)>,
    ops: [u64; OPCODES.len()],
    breaches: [u32; Breach::ALL.len()],
}

impl Stats {
    /// Returns the transactions with `opcode`; 0 for one that no part has.
    pub fn ops(&self, opcode: u8) -> u64 {
        self.ops
            .get(usize::from(PLACES[usize::from(opcode)]))
            .copied()
            .unwrap_or(0)
    }

    /// Returns each opcode that any part has, with its count.
    pub fn ops_by_opcode(&self) -> impl Iterator<Item = (u8, u64)> + '_ {
        OPCODES.iter().copied().zip(self.ops.iter().copied())
    }

    /// Returns the breaches of one kind.
    pub fn breaches(&self, kind: Breach) -> u64 {
        self.breaches[kind as usize].into()
    }

    /// Returns the breaches of all kinds.
    pub fn total_breaches(&self) -> u64 {
        self.breaches.iter().copied().map(u64::from).sum()
    }

    /// Counts a breach.
    pub fn count_breach(&mut self, kind: Breach, opcode: u8) {
        let count = &mut self.breaches[kind as usize];
        *count = count.saturating_add(1);
        self.last_breach = Some((kind, opcode));
    }

    pub(super) fn count_op(&mut self, opcode: u8) {
        self.transactions += 1;
        if let Some(count) = self.ops.get_mut(usize::from(PLACES[usize::from(opcode)])) {
            *count += 1;
        }
    }
}
