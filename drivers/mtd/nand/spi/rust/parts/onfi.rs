// SPDX-License-Identifier: GPL-2.0

//! The ONFI parameter page, and the redundancy that CASN borrows from it.
//!
//! What the chip returns is untrusted input.

use super::name::Name;
use kernel::mtd::spinand::Geometry;

/// One copy of a parameter page.
pub(crate) type Page = [u8; 256];

/// The bytes that three copies take.
pub(crate) const COPIES_LEN: usize = 3 * size_of::<Page>();

/// The CRC-16 of a page's first 254 bytes, with polynomial 8005h. `seed` is the first half of the
/// page's signature.
pub(crate) fn crc(page: &Page, seed: u16) -> u16 {
    page[..254].iter().fold(seed, |crc, &byte| {
        (0..8).fold(crc ^ (u16::from(byte) << 8), |crc, _| {
            (crc << 1) ^ if crc & 0x8000 != 0 { 0x8005 } else { 0 }
        })
    })
}

/// Returns the first that passes `test` of the three copies at the start of `bytes` and, after
/// those, their bitwise majority.
pub(crate) fn find_copy(bytes: &[u8], test: fn(&Page) -> bool) -> Option<Page> {
    let (a, rest) = bytes.split_first_chunk()?;
    let (b, rest) = rest.split_first_chunk()?;
    let c = rest.first_chunk()?;
    let mut majority: Page = *a;
    for ((a, b), c) in majority.iter_mut().zip(b).zip(c) {
        *a = (*a & (b | c)) | (b & c);
    }
    let copies = [a, b, c, &majority];
    copies.iter().find(|page| test(page)).map(|page| **page)
}

/// The fields of an ONFI page that the driver uses.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Onfi {
    pub(crate) manufacturer: Name,
    pub(crate) model: Name,
    pub(crate) jedec_id: u8,
    pub(crate) page_size: u32,
    pub(crate) oob_size: u16,
    pub(crate) pages_per_block: u32,
    pub(crate) blocks: u32,
    pub(crate) luns: u8,
    pub(crate) ecc_bits: u8,
}

impl Onfi {
    /// Parses the first intact copy, if there is one.
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let p = find_copy(bytes, |page| {
            page.starts_with(b"ONFI") && crc(page, 0x4f4e).to_le_bytes() == page[254..]
        })?;
        Some(Self {
            manufacturer: Name::new(&p[32..44]),
            model: Name::new(&p[44..64]),
            jedec_id: p[64],
            page_size: u32::from_le_bytes([p[80], p[81], p[82], p[83]]),
            oob_size: u16::from_le_bytes([p[84], p[85]]),
            pages_per_block: u32::from_le_bytes([p[92], p[93], p[94], p[95]]),
            blocks: u32::from_le_bytes([p[96], p[97], p[98], p[99]]).saturating_mul(p[100].into()),
            luns: p[100],
            ecc_bits: p[112],
        })
    }

    pub(crate) fn agrees_with(&self, geometry: &Geometry) -> bool {
        self.page_size as usize == geometry.page_size
            && usize::from(self.oob_size) == geometry.oob_size
            && self.pages_per_block == geometry.pages_per_block
            && self.blocks == geometry.blocks
    }
}
