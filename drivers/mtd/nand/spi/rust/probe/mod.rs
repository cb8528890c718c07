// SPDX-License-Identifier: GPL-2.0

//! Finding out what a chip is, and what can be believed of it and its controller.

pub(crate) mod discover;
pub(crate) mod identity;
pub(crate) mod read_back;
