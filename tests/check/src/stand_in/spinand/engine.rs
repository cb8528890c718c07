// SPDX-License-Identifier: GPL-2.0

//! A host ECC engine. A page's parity is a hash of its data, by which the engine finds the original.

use super::PageStatus;
use spinand_chip::Part;
use std::{
    cell::RefCell,
    collections::HashMap, //
};

/// The parity is in the last bytes of the OOB area.
const PARITY_LEN: usize = 8;
const ERASED: [u8; PARITY_LEN] = [0xff; PARITY_LEN];

thread_local! {
    /// All that a test has written. Each runs on one thread.
    static ORIGINALS: RefCell<HashMap<[u8; PARITY_LEN], Vec<u8>>> = RefCell::default();
}

pub fn protect(part: &Part, page: &mut [u8]) {
    let data = page[..part.page_size].to_vec();
    let hash = data.chunks(8).fold(1u64, |hash, word| {
        let word = u64::from_le_bytes(word.try_into().unwrap());
        (hash ^ word)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .rotate_left(23)
    });
    *page.last_chunk_mut().unwrap() = hash.to_le_bytes();
    ORIGINALS.with_borrow_mut(|all| all.insert(hash.to_le_bytes(), data));
}

pub fn correct(part: &Part, page: &mut [u8]) -> PageStatus {
    let original = match *page.last_chunk().unwrap() {
        ERASED => Some(vec![0xff; part.page_size]),
        parity => ORIGINALS.with_borrow(|all| all.get(&parity).cloned()),
    };
    let Some(original) = original else {
        return PageStatus::Uncorrectable;
    };
    let data = &mut page[..part.page_size];
    if *data == original {
        return PageStatus::CLEAN;
    }
    let differences = data.iter().zip(&original).map(|(a, b)| a ^ b);
    let new_flips = differences.map(u8::count_ones).sum();
    if new_flips > part.ecc_strength {
        return PageStatus::Uncorrectable;
    }
    data.copy_from_slice(&original);
    PageStatus::Corrected {
        flips: new_flips as u8,
        new_flips,
    }
}
