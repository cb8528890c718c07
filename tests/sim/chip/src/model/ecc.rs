// SPDX-License-Identifier: GPL-2.0

//! A stand-in for the on-die BCH code.
//!
//! Parity is a hash of a sector's protected bytes, and all ones for an erased sector. A hash
//! cannot locate errors, so a page with errors keeps a *reference*: the codewords that its cells
//! have drifted from. A sector is correctable while it is within the code's strength of that.
//!
//! Unlike BCH, this cannot correct errors that were already in a raw image when it was programmed.

use super::{
    part::{Part, SECTOR},
    rng::Rng,
};

pub(super) fn is_blank(bytes: &[u8]) -> bool {
    static BLANK: [u8; SECTOR] = [0xff; SECTOR];
    // The first byte usually decides. Comparing slices is a `memcmp()`.
    bytes.first().is_none_or(|&byte| byte == 0xff)
        && bytes
            .chunks(SECTOR)
            .all(|chunk| *chunk == BLANK[..chunk.len()])
}

fn mix(hash: u64, word: u64) -> u64 {
    (word ^ hash.rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

fn hash(main: &[u8], spare: &[u8]) -> u64 {
    // Kernels are built for strict alignment, where an unaligned word is loaded a byte at a time,
    // and may be optimised for size, where nothing is unrolled.
    #[repr(align(8))]
    struct Aligned([u8; SECTOR]);

    #[inline(always)]
    fn word(sector: &Aligned, index: usize) -> u64 {
        sector.0[8 * index..]
            .first_chunk()
            .map_or(0, |bytes| u64::from_le_bytes(*bytes))
    }

    let Ok(main) = main.try_into().map(Aligned) else {
        return 0;
    };
    let mut hash = 1;
    for quad in 0..SECTOR / 32 {
        hash = mix(mix(hash, word(&main, 4 * quad)), word(&main, 4 * quad + 1));
        hash = mix(
            mix(hash, word(&main, 4 * quad + 2)),
            word(&main, 4 * quad + 3),
        );
    }
    spare
        .iter()
        .fold(hash, |hash, &byte| mix(hash, byte.into()))
}

/// Returns the series of bytes that is a sector's parity.
fn parity_of(part: &Part, main: &[u8], spare: &[u8]) -> Rng {
    let mut seed = hash(main, spare);
    // Where parity follows a marker of one byte, no data lets it pass for a second byte of FFh.
    while part.marker_len == 1 && Rng(seed).next() as u8 == 0xff {
        seed = seed.wrapping_add(1);
    }
    Rng(seed)
}

/// Replaces the parity of every sector in `page`. A sector of FFh gets all ones, unless
/// `blank_parity` is set.
pub(super) fn encode(part: &Part, page: &mut [u8], blank_parity: bool) {
    for sector in 0..part.sectors() {
        let [main, spare, parity] = part.sector(sector);
        let (main, spare) = (&page[main], &page[spare]);
        if !blank_parity && is_blank(main) && is_blank(spare) {
            page[parity].fill(0xff);
        } else {
            parity_of(part, main, spare).fill(&mut page[parity]);
        }
    }
}

/// Whether a sector is erased, or its parity fits its data.
pub(super) fn is_codeword(part: &Part, page: &[u8], sector: usize) -> bool {
    if is_erased(part, page, sector) {
        return true;
    }
    let [main, spare, parity] = part.sector(sector);
    let mut source = parity_of(part, &page[main], &page[spare]);
    page[parity]
        .chunks(8)
        .all(|chunk| *chunk == source.next().to_le_bytes()[..chunk.len()])
}

pub(super) fn is_erased(part: &Part, page: &[u8], sector: usize) -> bool {
    part.sector(sector)
        .into_iter()
        .all(|run| is_blank(&page[run]))
}

/// Whether ECC corrects a sector to the erased state.
pub(super) fn is_nearly_erased(part: &Part, page: &[u8], sector: usize) -> bool {
    let mut zeros = 0;
    part.sector(sector)
        .into_iter()
        .flat_map(|run| &page[run])
        .all(|byte| {
            zeros += byte.count_zeros();
            zeros <= part.ecc_strength
        })
}

/// Counts the bits in which a sector of two pages differs.
pub(super) fn distance(part: &Part, a: &[u8], b: &[u8], sector: usize) -> u32 {
    let pairs = part
        .sector(sector)
        .into_iter()
        .flat_map(|run| a[run.clone()].iter().zip(&b[run]));
    pairs.map(|(a, b)| (a ^ b).count_ones()).sum()
}

pub(super) fn copy_sector(part: &Part, to: &mut [u8], from: &[u8], sector: usize) {
    for run in part.sector(sector) {
        to[run.clone()].copy_from_slice(&from[run]);
    }
}

/// Returns the status code for a page whose worst sector has `flips` errors.
pub(super) fn code(part: &Part, flips: u32) -> u8 {
    let corrected = part
        .ecc_codes
        .corrected
        .iter()
        .find(|(most, _)| flips <= *most);
    corrected.map_or(part.ecc_codes.failed, |(_, code)| *code)
}
