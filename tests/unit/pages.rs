// SPDX-License-Identifier: GPL-2.0

//! The parsers of the factory's pages.

use super::sample;
use crate::parts::{
    ecc::EccStatus,
    etron,
    onfi::{
        self,
        Onfi, //
    },
    part::Part, //
};
use crate::probe::identity;
use kernel::prelude::*;

fn with(changes: &[(usize, &[u8])]) -> Result<Part, &'static str> {
    let mut page = sample::em78c();
    for (at, bytes) in changes {
        page[*at..at + bytes.len()].copy_from_slice(bytes);
    }
    sample::parse_sealed(page)
}

#[kunit_tests(spinand_pages)]
mod tests {
    use super::*;

    #[test]
    fn casn_gives_the_table_entry() {
        let listed = &etron::PARTS[0];
        assert!(with(&[]).is_ok_and(|part| {
            (part.vendor, part.model, part.geometry)
                == (listed.vendor, listed.model, listed.geometry)
                && (part.ecc, part.oob, part.ops.read) == (listed.ecc, listed.oob, listed.ops.read)
        }));
    }

    #[test]
    fn casn_with_interleaved_oob() {
        assert!(
            with(&[(216, &[0, 0, 18, 2, 18, 14, 13])]).is_ok_and(|part| {
                (part.oob.free(1), part.oob.ecc(3)) == (Some(32..50), Some(114..128))
            })
        );
    }

    #[test]
    fn casn_with_status_in_two_registers() {
        // Codes 4 to 7 stand for as many flips, and 8 for failure.
        let part = with(&[
            (223, &[0x0f, 0xc0, 1, 1, 0, 0, 1, 0, 0x30, 0, 0]),
            (234, &[0x0f, 0xf0, 1, 1, 0, 0, 1, 0, 0x30, 0, 0]),
            (245, &[0, 8, 0, 0]),
        ]);
        assert!(part.is_ok_and(|Part { ecc, .. }| {
            ecc.decoder.extra_register() == Some(0xf0)
                && ecc.decoder.decode(0x10, 0x20) == EccStatus::Flips(6)
                && ecc.decoder.decode(0x20, 0x00) == EccStatus::Failed
        }));
    }

    #[test]
    fn casn_names_the_bad_field() {
        for (at, byte, field) in [
            (0, b'X', "CRC"),
            (4, 0x20, "version"),
            (37, 2, "bits per cell"),
            (38, 0x80, "page size"),
            (45, 0x81, "OOB size"),
            (49, 0, "pages per block"),
            (52, 3, "block count"),
            (56, 1, "bad block limit"),
            (61, 3, "plane count"),
            (65, 2, "LUN count"),
            (69, 0, "target count"),
            (73, 0, "ECC strength"),
            (76, 0, "ECC step size"),
            (78, 0xe1, "on-die ECC flag"),
            (78, 0xc9, "ECC status flags"),
            (78, 0xeb, "continuous read flag"),
            (81, 0, "read commands"),
            (82, 0xd8, "opcode"),
            (83, 0x31, "address length"),
            (93, 0x2f, "dummy length"),
            (149, 0x10, "opcode"),
            (182, 0, "random load commands"),
            (216, 2, "OOB layout type"),
            (219, 19, "marker length"),
            (220, 73, "parity region"),
            (220, 71, "OOB layout, whose regions overlap"),
            (222, 15, "parity length"),
            (234, 0x1f, "ECC status command"),
            (242, 0x0c, "ECC status mask"),
            (242, 0x50, "ECC status mask"),
            (243, 5, "ECC status operator"),
            (245, 1, "ECC no-error value"),
            (246, 5, "ECC uncorrectable value"),
        ] {
            assert_eq!(with(&[(at, &[byte])]).err(), Some(field));
        }
    }

    #[test]
    fn casn_with_random_changes() {
        let (mut state, mut accepted) = (0x2545_f491u32, 0);
        let mut next = || {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 24) as u8
        };
        for _ in 0..4000 {
            let mut page = sample::em78c();
            for _ in 0..=next() % 6 {
                // Half of the changes go to the OOB and ECC fields at the end.
                let at = if next() % 2 == 0 {
                    next()
                } else {
                    216 + next() % 33
                };
                page[usize::from(at)] = next() >> (next() % 8);
            }
            if let Ok(part) = sample::parse_sealed(page) {
                assert!(sample::is_harmless(&part));
                accepted += 1;
            }
        }
        assert!((400..3600).contains(&accepted));
    }

    #[test]
    fn onfi_takes_any_intact_copy_or_the_majority() {
        let mut page = [0; 256];
        page[..4].copy_from_slice(b"ONFI");
        page[44..50].copy_from_slice(b"AB\n\xffC ");
        let crc = onfi::crc(&page, 0x4f4e).to_le_bytes();
        page[254..].copy_from_slice(&crc);
        let mut copies = [page; 3];
        for (copy, at) in [0, 45, 255].into_iter().enumerate() {
            copies[copy][at] ^= 1;
            let parsed = Onfi::parse(copies.as_flattened());
            assert!(parsed.is_some_and(|onfi| onfi.model.as_str() == "AB??C"));
        }
        copies[0][45] ^= 1;
        assert_eq!(Onfi::parse(copies.as_flattened()), None);
        assert_eq!(Onfi::parse(&[]), None);
    }

    #[test]
    fn unique_id_needs_its_complement() {
        let mut copies = [[0x5a; 32]; 17];
        assert_eq!(identity::unique_id(copies.as_flattened()), None);
        copies[16][16..].fill(0xa5);
        assert_eq!(identity::unique_id(copies.as_flattened()), None);
        copies[15][16..].fill(0xa5);
        assert_eq!(identity::unique_id(copies.as_flattened()), Some([0x5a; 16]));
    }
}
