// SPDX-License-Identifier: GPL-2.0

//! The chip model as QEMU needs it: a byte at a time, and kept in a file.

#[allow(unsafe_code)]
mod glue;
pub mod image;
pub mod programmer;
pub mod wire;

use spinand_chip::{Part, BUFFER_LEN};
use std::{io, path::Path};

/// A chip that is kept in an image file.
pub type Chip = spinand_chip::Chip<image::Image, Vec<u8>>;

/// Finds a part by name.
pub fn part(name: &str) -> io::Result<&'static Part> {
    Part::by_name(name).ok_or_else(|| io::Error::other(format!("no part is called '{name}'")))
}

/// Powers up the chip in an image file. A file that is refused is not written to.
pub fn open(part: &'static Part, path: &Path) -> io::Result<Chip> {
    let image = image::Image::open(part, path)?;
    Chip::new(part, image, vec![0; BUFFER_LEN])
        .map_err(|_| io::Error::other("the model cannot hold this part"))
}
