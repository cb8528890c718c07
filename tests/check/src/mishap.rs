// SPDX-License-Identifier: GPL-2.0

//! What can befall a transfer.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    /// This bit of a register reading or a read-back arrives inverted.
    WrongBit(u8),
    /// A dip in its supply resets the chip, and the transfer finds it starting.
    Reset,
    /// The same, while the host is held up until the chip is ready.
    SlowReset,
    /// The transfer fails before the chip has seen any of it.
    FailBefore,
    /// The transfer fails after the chip has seen all of it.
    FailAfter,
    /// The task is kept from running for 300 us.
    Delay,
    /// A busy chip shows ready. The EM73C shows the whole status of a finished operation.
    EarlyReady,
    /// The chip shows busy only 30 us after this command.
    LateBusy,
    /// The bus reads 00h from here to the end of the next call that reads it: a lasting fault.
    Float,
    /// The bus reads 00h for 450 us, which is more than a page takes on four lines. Nothing is reset.
    Gap,
    /// The chip misses this command, and nothing else.
    Unheard,
    /// The chip has no supply for so long, and the bus reads `level` meanwhile.
    Outage { ns: u64, level: u8 },
}

impl Mishap {
    pub fn resets(self) -> bool {
        matches!(self, Self::Reset | Self::SlowReset | Self::Outage { .. })
    }
}

/// Mishaps, each with the number of the transfer that it befalls, in order.
pub type Schedule = Vec<(usize, Mishap)>;

/// What a transfer was, as far as that decides which mishaps can befall it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Command,
    /// WRITE ENABLE, PROGRAM EXECUTE or BLOCK ERASE.
    WriteCommand,
    Status {
        busy: bool,
    },
    /// Another register, or a reply of a byte or two.
    Register,
    /// A read from the cache for the driver's own use.
    ReadBack,
    /// Bytes that the driver only carries.
    Payload,
}

impl Kind {
    pub fn is_status(self) -> bool {
        matches!(self, Self::Status { .. })
    }

    /// The mishaps that are over with this transfer, and [`Mishap::Float`].
    pub fn mishaps(self) -> Vec<Mishap> {
        use Mishap::*;
        let mut mishaps = vec![Reset, SlowReset, FailBefore, FailAfter, Delay, Float];
        match self {
            Self::Command => mishaps.push(LateBusy),
            Self::WriteCommand => mishaps.extend([LateBusy, Unheard]),
            Self::Status { .. } | Self::Register => mishaps.extend((0..8).map(WrongBit)),
            Self::ReadBack => mishaps.extend([WrongBit(0), WrongBit(7)]),
            Self::Payload => {}
        }
        if self == (Self::Status { busy: true }) {
            mishaps.push(EarlyReady);
        }
        mishaps
    }
}
