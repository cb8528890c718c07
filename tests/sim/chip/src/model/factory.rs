// SPDX-License-Identifier: GPL-2.0

//! The pages that the factory programs: ONFI, CASN and the unique ID.
//!
//! They are generated when read, and stored only once a test has changed them.

use super::{
    device::{Chip, Error},
    part::{Family, Part, Spare},
    rng::Rng,
    storage::{Storage, OTP_ROWS},
};
use core::ops::DerefMut;

/// A structure that the factory programs in several copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FactoryPage {
    /// The ONFI parameter page: copies of 256 bytes.
    Onfi,
    /// The CASN page: copies of 256 bytes.
    Casn,
    /// The unique ID and its complement: copies of 32 bytes.
    UniqueId,
}

/// Where the copies of a structure are.
struct Place {
    row: u32,
    column: usize,
    len: usize,
    copies: usize,
}

impl FactoryPage {
    const ALL: [Self; 3] = [Self::Onfi, Self::Casn, Self::UniqueId];

    fn place(self, part: &Part) -> Option<Place> {
        let (row, column, len, copies) = match self {
            Self::Onfi if part.is_micron() => (part.onfi_row?, 0, 256, 8),
            Self::Onfi => (part.onfi_row?, 0, 256, 3),
            Self::Casn => (part.onfi_row.filter(|_| part.casn)?, 768, 256, 3),
            Self::UniqueId => (part.unique_id_row?, 0, 32, 16),
        };
        (row < OTP_ROWS).then_some(Place {
            row,
            column,
            len,
            copies,
        })
    }

    /// Makes the CRC or the complement of one copy fit its contents.
    fn seal(self, copy: &mut [u8]) {
        match self {
            Self::Onfi => put(copy, 254, &crc16(0x4f4e, &copy[..254]).to_le_bytes()),
            Self::Casn => put(copy, 254, &crc16(0x4341, &copy[..254]).to_be_bytes()),
            Self::UniqueId => {
                for index in 0..16 {
                    copy[16 + index] = !copy[index];
                }
            }
        }
    }
}

fn crc16(start: u16, bytes: &[u8]) -> u16 {
    bytes.iter().fold(start, |crc, &byte| {
        (0..8).fold(crc ^ (u16::from(byte) << 8), |crc, _| {
            (crc << 1) ^ if crc & 0x8000 != 0 { 0x8005 } else { 0 }
        })
    })
}

fn put(copy: &mut [u8], offset: usize, bytes: &[u8]) {
    copy[offset..][..bytes.len()].copy_from_slice(bytes);
}

/// Etron EM78x044 Table 11-3, and ESMT's "Parameter Table".
fn onfi(part: &Part, copy: &mut [u8]) {
    let (vendor, model) = part.onfi_names.unwrap_or((part.vendor, part.base_name()));
    put(copy, 0, b"ONFI");
    copy[8] = 0x06;
    copy[32..64].fill(b' ');
    put(copy, 32, vendor.as_bytes());
    put(copy, 44, model.as_bytes());
    copy[64] = part.id[0];
    put(copy, 80, &(part.page_size as u32).to_le_bytes());
    put(copy, 84, &(part.oob_size as u16).to_le_bytes());
    copy[92] = 64;
    put(copy, 96, &part.blocks.to_le_bytes());
    copy[100] = 1;
    copy[102] = 1;
    put(copy, 103, &(part.max_bad_blocks as u16).to_le_bytes());
    copy[110] = part.partial_programs.unwrap_or(1);
    put(copy, 133, &(part.times.program.max_us as u16).to_le_bytes());
    put(copy, 135, &(part.times.erase.max_us as u16).to_le_bytes());
    put(copy, 137, &(part.times.read.max_us as u16).to_le_bytes());
    if part.is_micron() {
        put(copy, 86, &(part.page_size as u32 / 4).to_le_bytes());
        put(copy, 90, &(part.oob_size as u16 / 4).to_le_bytes());
        put(copy, 105, &[0x01, 0x05, 0x08]);
        copy[128] = 0x08;
        copy[166] = 0x01;
        copy[248] = part.ecc_strength as u8;
    } else {
        put(copy, 105, &[0x06, 0x04, 0x01]);
        copy[112] = part.ecc_strength as u8;
    }
}

/// Etron EM78x044 Table 11-4, whose addresses start at 768.
///
/// No dump of ESMT's page is public. It is made up in the same format from the part's facts.
fn casn(part: &Part, copy: &mut [u8]) {
    let mut put = |address: usize, bytes: &[u8]| put(copy, address - 768, bytes);
    put(768, b"CASN\x10");
    put(773, &[b' '; 29]);
    put(773, part.vendor.as_bytes());
    put(786, part.base_name().as_bytes());
    let (page, oob) = (part.page_size as u32, part.oob_size as u32);
    let numbers = [
        1,
        page,
        oob,
        64,
        part.blocks,
        part.max_bad_blocks,
        part.planes,
        1,
        1,
        part.ecc_strength,
        512,
    ];
    for (index, number) in numbers.into_iter().enumerate() {
        put(802 + 4 * index, &number.to_be_bytes());
    }
    put(
        846,
        &[0xe8 | u8::from(part.has_quad_enable()), 0x00, 0x00, 0x3f],
    );
    put(
        850,
        &[0x03, 0x21, 0x0b, 0x21, 0x3b, 0x21, 0xbb, 0x21, 0x6b, 0x21],
    );
    let quad_io_dummy_bytes = part.io_dummy_clocks.map_or(0, |(_, clocks)| clocks / 2);
    put(860, &[0xeb, 0x20 | quad_io_dummy_bytes]);
    put(916, &[0x03, 0x02, 0x20, 0x32, 0x20]);
    let Spare { protected, parity } = part.spare;
    put(984, &[0x01, 0x00, protected.stride as u8, 0x02]);
    put(988, &[parity.offset as u8, parity.stride as u8, 0x0d]);
    put(1002, &[0x0f, 0xc0, 0x01, 0x01, 0x00, 0x00, 0x01, 0x00]);
    if part.family == Family::Esmt {
        put(950, &[0x03, 0x84, 0x20, 0x34, 0x20]);
        // Three bits, of which 2 is a failure. Adding 3 to the others gives 4, 6 and 8 flips.
        put(1010, &[0x70, 0x00, 0x00, 0x00, 0x02, 0x02, 0x03]);
    } else {
        put(950, &[0x03, 0x84, 0x20, 0xc4, 0x20]);
        put(1010, &[0x30, 0x04, 0x02, 0x00, 0x04, 0x02, 0x02]);
    }
}

fn unique_id(part: &Part) -> [u8; 16] {
    let mut id = [0; 16];
    Rng(u16::from_be_bytes(part.id).into()).fill(&mut id);
    id
}

/// Writes a factory row as it is shipped.
fn generate(part: &Part, row: u32, page: &mut [u8]) {
    page.fill(0xff);
    for kind in FactoryPage::ALL {
        let Some(place) = kind.place(part).filter(|place| place.row == row) else {
            continue;
        };
        let first = place.column..place.column + place.len;
        let copy = &mut page[first.clone()];
        copy.fill(0);
        match kind {
            FactoryPage::Onfi => onfi(part, copy),
            FactoryPage::Casn => casn(part, copy),
            FactoryPage::UniqueId => put(copy, 0, &unique_id(part)),
        }
        kind.seal(copy);
        for index in 1..place.copies {
            page.copy_within(first.clone(), place.column + index * place.len);
        }
    }
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Returns the unique ID that the chip was shipped with, if the part has one.
    pub fn unique_id(&self) -> Option<[u8; 16]> {
        self.part.unique_id_row.map(|_| unique_id(self.part))
    }

    /// Overwrites bytes at `offset` in one copy of a factory page, or in all of them.
    ///
    /// With `seal`, each changed copy gets the CRC or the complement that makes it valid.
    pub fn patch_factory_page(
        &mut self,
        kind: FactoryPage,
        copy: Option<usize>,
        offset: usize,
        bytes: &[u8],
        seal: bool,
    ) -> Result<(), Error> {
        let place = kind.place(self.part).ok_or(Error::OutOfRange)?;
        if offset.saturating_add(bytes.len()) > place.len
            || copy.is_some_and(|copy| copy >= place.copies)
        {
            return Err(Error::OutOfRange);
        }
        let page = self.store_factory_row(place.row)?;
        Ok(self.array.disturb(page, |cells, _| {
            for index in copy.map_or(0..place.copies, |copy| copy..copy + 1) {
                let copy = &mut cells[place.column + index * place.len..][..place.len];
                put(copy, offset, bytes);
                if seal {
                    kind.seal(copy);
                }
            }
        })?)
    }

    pub(super) fn is_factory_row(&self, row: u32) -> bool {
        FactoryPage::ALL
            .iter()
            .any(|kind| kind.place(self.part).is_some_and(|place| place.row == row))
    }

    /// Makes sure that a factory row is in the storage, and returns its page there.
    pub(super) fn store_factory_row(&mut self, row: u32) -> Result<u32, Error> {
        let part = self.part;
        let page = part.pages() + row;
        if !self.array.is_used(page) {
            self.array
                .disturb(page, |cells, _| generate(part, row, cells))?;
        }
        Ok(page)
    }

    pub(super) fn load_factory_row(&mut self, row: u32, plane: usize) {
        let page = self.part.pages() + row;
        if self.array.is_used(page) {
            self.array.load(page, plane, false);
        } else {
            generate(self.part, row, self.array.cache(plane));
        }
    }
}
