// SPDX-License-Identifier: GPL-2.0

//! The feature registers.

use kernel::bitfield;

/// The block lock register, which [`crate::parts::lock_table`] decodes.
pub(super) const LOCK: u8 = 0xa0;
/// The address of [`Config`].
pub(super) const CONFIG: u8 = 0xb0;
/// The address of [`Status`].
pub(super) const STATUS: u8 = crate::parts::ecc::STATUS_REGISTER;

bitfield! {
    /// The configuration register.
    pub(super) struct Config(u8) {
        /// OTP_PRT or CFG2: with `otp`, a program locks the OTP area.
        7:7 otp_protect => bool;
        /// OTP_EN or CFG1: rows address the OTP area.
        6:6 otp => bool;
        /// LOT_EN or HWP_LD, on parts that have it: the block locks are frozen.
        5:5 lock_down => bool;
        4:4 ecc => bool;
        /// CFG0: with `otp_protect`, a program disables permanent protection instead.
        1:1 no_permanent => bool;
        /// QE on parts that have it, and continuous read on some others.
        0:0 quad => bool;
    }
}

bitfield! {
    /// The status register. [`crate::parts::ecc`] decodes the bits that are left out here.
    pub(super) struct Status(u8) {
        3:3 program_failed => bool;
        2:2 erase_failed => bool;
        1:1 write_enabled => bool;
        0:0 busy => bool;
    }
}

bitfield! {
    /// The answer to command 7Ah.
    pub(crate) struct BlockStatus(u8) {
        3:3 not_permanent => bool;
        2:2 unlocked => bool;
        1:1 not_locked_down => bool;
        0:0 locked_down => bool;
    }
}

impl BlockStatus {
    /// Whether Table 12-2 has this answer. An idle bus, which reads 00h or FFh, gives none.
    pub(super) fn is_legal(self) -> bool {
        self.locked_down() != self.not_locked_down()
    }
}
