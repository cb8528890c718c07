// SPDX-License-Identifier: GPL-2.0

//! Block locks, permanent protection and OTP.

mod locks;
mod otp;
pub(crate) mod partitions;
mod permanent;
mod remapping;

pub(crate) use locks::Locks;
pub(crate) use otp::Otp;
pub(crate) use permanent::Permanent;
pub(crate) use remapping::is_remapped;
