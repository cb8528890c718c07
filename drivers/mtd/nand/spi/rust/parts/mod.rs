// SPDX-License-Identifier: GPL-2.0

//! What a part is. Nothing here touches the bus.

pub(crate) mod casn;
pub(crate) mod catalog;
pub(crate) mod ecc;
pub(crate) mod esmt;
pub(crate) mod etron;
pub(crate) mod lock_table;
pub(crate) mod name;
pub(crate) mod onfi;
pub(crate) mod oob;
pub(crate) mod ops;
pub(crate) mod part;
pub(crate) mod take_over;
pub(crate) mod zetta;
