// SPDX-License-Identifier: GPL-2.0

//! Finding out what a chip is, and what can be believed of it and its controller.

mod discover;
pub(crate) mod identity;
pub(crate) mod lookup;
mod sequences;
pub(crate) mod size;
mod trials;
mod width;

pub(crate) use trials::Trials;
