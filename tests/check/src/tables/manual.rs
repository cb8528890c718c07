// SPDX-License-Identifier: GPL-2.0

//! The lists of parts in the README and the manual.

use super::Table;

pub(super) fn tables() -> Vec<Table> {
    Vec::new()
}
