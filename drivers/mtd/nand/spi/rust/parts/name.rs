// SPDX-License-Identifier: GPL-2.0

//! Names of vendors and models, which may come from the chip.

/// Up to 20 printable ASCII characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Name([u8; 20]);

impl Name {
    /// Takes a space-padded field. Anything unprintable becomes a question mark.
    pub(crate) const fn new(field: &[u8]) -> Self {
        let mut name = [b' '; 20];
        let mut i = 0;
        while i < name.len() && i < field.len() {
            name[i] = match field[i] {
                0 => b' ',
                printable @ b' '..=b'~' => printable,
                _ => b'?',
            };
            i += 1;
        }
        Self(name)
    }

    /// The name without its padding.
    pub(crate) fn as_str(&self) -> &str {
        core::str::from_utf8(self.0.trim_ascii()).unwrap_or_default()
    }
}
