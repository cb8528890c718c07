// SPDX-License-Identifier: GPL-2.0

//! The parts' entries, against values taken from the datasheets.

use crate::parts::{
    catalog,
    ecc::EccStatus::{
        self,
        Failed,
        Flips, //
    },
    etron,
    oob::Sections,
    part::Part, //
};
use kernel::{
    mtd::spinand::Op,
    prelude::*, //
};

/// The parts with a datasheet. `make check` compares the others with the simulator.
fn parts() -> impl Iterator<Item = &'static Part> {
    catalog::parts().filter(|part| part.protection.is_some())
}

/// The verdict for each value of status bits 6:4.
fn verdicts(model: &str) -> [EccStatus; 8] {
    let twice = |[a, b, c, d]: [EccStatus; 4]| [a, b, c, d, a, b, c, d];
    match model {
        "F50D2G41XA" => [
            Flips(0),
            Flips(3),
            Failed,
            Flips(6),
            Failed,
            Flips(8),
            Failed,
            Failed,
        ],
        "EM73C044VCG-H" => twice([Flips(0), Flips(2), Flips(4), Failed]),
        "ZD35Q1GC" => twice([
            Flips(0),
            EccStatus::Estimated(4),
            Failed,
            EccStatus::Disputed(8),
        ]),
        _ => twice([Flips(0), EccStatus::Estimated(4), Failed, Flips(8)]),
    }
}

/// Opcode, address lines, dummy clocks, data lines, and ceiling in MHz.
type Shape = (u8, u8, u8, u8, u8);

fn shapes(ops: &[Option<Op>]) -> impl Iterator<Item = Shape> + '_ {
    ops.iter().flatten().map(|op| {
        let (address, data) = (op.address_lines as u8, op.data_lines as u8);
        (op.opcode, address, op.dummy_clocks, data, op.max_mhz)
    })
}

/// The dummy clocks of BBh and EBh, and their ceiling in MHz.
fn io_reads(part: &Part) -> (u8, u8, u8) {
    match part.id {
        [0x01, 0x15] => (8, 8, 0),
        [0x2c, 0x25] => (4, 4, 50),
        _ => (4, 2, 0),
    }
}

fn flaw(change: impl FnOnce(&mut Part)) -> Option<&'static str> {
    let mut part = etron::PARTS[0];
    change(&mut part);
    part.flaw()
}

#[kunit_tests(spinand_tables)]
mod tests {
    use super::*;

    #[test]
    fn all_256_status_bytes() {
        assert_eq!(parts().count(), 7);
        for part in parts() {
            let expected = verdicts(part.model.as_str());
            for status in 0..=255u8 {
                let code = usize::from((status >> 4) & 7);
                assert_eq!(part.ecc.decoder.decode(status, !status), expected[code]);
            }
        }
    }

    #[test]
    fn every_op_variant() {
        for part in parts() {
            let (dual_dummy, quad_dummy, mhz) = io_reads(part);
            let reads = [
                (0xeb, 4, quad_dummy, 4, mhz),
                (0x6b, 1, 8, 4, 0),
                (0xbb, 2, dual_dummy, 2, mhz),
                (0x3b, 1, 8, 2, 0),
                (0x0b, 1, 8, 1, 0),
                (0x03, 1, 8, 1, 0),
            ];
            assert!(shapes(&part.ops.read).eq(reads));
            assert!(shapes(&part.ops.load).eq([(0x32, 1, 0, 4, 0), (0x02, 1, 0, 1, 0)]));
            assert!(shapes(&part.ops.update).eq([(0x34, 1, 0, 4, 0), (0x84, 1, 0, 1, 0)]));
        }
    }

    #[test]
    fn impossible_entries_are_caught() {
        assert_eq!(flaw(|_| {}), None);
        assert_eq!(flaw(|p| p.oob.reserved = 1), Some("marker length"));
        assert_eq!(flaw(|p| p.oob.parity.start = 73), Some("parity region"));
        assert_eq!(
            flaw(|p| p.oob.spare = Sections::packed(0, 19, 4)),
            Some("OOB layout, whose regions overlap")
        );
        assert_eq!(flaw(|p| p.oob.spare.count = 8), Some("free OOB region"));
        assert_eq!(flaw(|p| p.geometry.blocks = 1000), Some("block count"));
        assert_eq!(flaw(|p| p.ops.load = [None; 2]), Some("load commands"));
        assert_eq!(
            flaw(|p| p.ecc.decoder.statuses[2] = Flips(8)),
            Some("ECC uncorrectable value")
        );
        assert_eq!(flaw(|p| p.markers.len = 0), Some("marker length"));
        let table = |parts| catalog::Table {
            selected: false,
            manufacturers: &[],
            parts,
        };
        assert_eq!(catalog::flaw(&[table(etron::PARTS)]), None);
        assert!(catalog::flaw(&[table(etron::PARTS), table(&etron::PARTS[1..2])]).is_some());
    }
}
