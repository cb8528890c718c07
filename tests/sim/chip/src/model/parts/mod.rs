// SPDX-License-Identifier: GPL-2.0

//! The parts, a file for each list. One without a datasheet is an entry that names what sets it
//! apart from one of the `series`.

mod datasheets;
mod mainline;
mod notation;
mod readings;
mod series;
mod siblings;
mod tested;
mod unlisted;

pub use self::{
    datasheets::PARTS,
    mainline::MAINLINE,
    readings::READINGS,
    siblings::SIBLINGS,
    tested::{FAMILIES, REPRESENTATIVES},
    unlisted::UNLISTED,
};

use super::part::Part;

/// Returns the parts of every list.
pub fn all_parts() -> impl Iterator<Item = &'static Part> + Clone {
    static LISTS: [&[Part]; 5] = [PARTS, SIBLINGS, UNLISTED, MAINLINE, READINGS];
    LISTS.iter().copied().flatten()
}

impl Part {
    /// Finds a part of any list by name, in any letter case, with or without a suffix like `-H`.
    pub fn by_name(name: &str) -> Option<&'static Part> {
        all_parts().find(|part| {
            let stem = part.name.strip_suffix("-H").unwrap_or(part.name);
            name.eq_ignore_ascii_case(part.name) || name.eq_ignore_ascii_case(stem)
        })
    }

    /// Returns the part that this is a reading of, or itself.
    pub fn base(&self) -> &Part {
        Self::by_name(self.base_name()).unwrap_or(self)
    }
}
