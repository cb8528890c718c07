// SPDX-License-Identifier: GPL-2.0

//! Parameter pages for the KUnit suite and the fuzzer, and what must hold for any that is accepted.

use crate::parts::{
    casn,
    ecc::EccStatus,
    onfi::{
        self,
        Page, //
    },
    part::Part, //
};
use kernel::mtd::spinand::Chip;

/// The CASN page of an EM78C044VCG-H, from Table 11-4 of its datasheet, without its CRC.
pub(crate) fn em78c() -> Page {
    #[rustfmt::skip]
    let fields: [(usize, &[u8]); 9] = [
        (0, b"CASN\x10Etron        EM78C044VCG-H   "),
        (34, &[0, 0, 0, 1, 0, 0, 8, 0, 0, 0, 0, 128, 0, 0, 0, 64, 0, 0, 4, 0, 0, 0, 0, 20]),
        (58, &[0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 8, 0, 0, 2, 0, 0xe9]),
        (81, &[0x3f, 0x03, 0x21, 0x0b, 0x21, 0x3b, 0x21, 0xbb, 0x21, 0x6b, 0x21, 0xeb, 0x21]),
        (148, &[0x03, 0x02, 0x20, 0x32, 0x20]),
        (182, &[0x03, 0x84, 0x20, 0xc4, 0x20]),
        (216, &[1, 0, 18, 2, 72, 14, 13]),
        (234, &[0x0f, 0xc0, 1, 1, 0, 0, 1, 0, 0x30, 4, 2]),
        (245, &[0, 4, 2, 2]),
    ];
    let mut page = [0; 256];
    for (at, bytes) in fields {
        page[at..at + bytes.len()].copy_from_slice(bytes);
    }
    page
}

/// Gives a page its CRC, and parses it.
pub(crate) fn parse_sealed(mut page: Page) -> Result<Part, &'static str> {
    let crc = onfi::crc(&page, 0x4341).to_be_bytes();
    page[254..].copy_from_slice(&crc);
    casn::parse([page; 3].as_flattened(), [0xd5, 0xe7])
}

/// Whether an entry can neither overrun a buffer, nor change the chip when it means to read.
pub(crate) fn is_harmless(part: &Part) -> bool {
    let size = part.geometry.oob_size;
    let mut owners = [0u8; 512];
    let free = (0..).map_while(|section| part.oob_free(section));
    for region in free.chain((0..).map_while(|section| part.oob_ecc(section))) {
        if region.start < 2 || region.end > size {
            return false;
        }
        owners[region].iter_mut().for_each(|count| *count += 1);
    }
    let only = |ops: &[Option<kernel::mtd::spinand::Op>], known: &[u8]| {
        (ops.iter().flatten()).all(|op| known.contains(&op.opcode) && op.address_bytes == 2)
    };
    let verdicts_fit = (0..=255).all(|status| match part.ecc.decoder.decode(status, !status) {
        EccStatus::Flips(flips) | EccStatus::Estimated(flips) | EccStatus::Disputed(flips) => {
            flips <= part.ecc.strength
        }
        EccStatus::Failed => true,
    });
    let text = |name: &str| name.bytes().all(|byte| (b' '..=b'~').contains(&byte));

    owners.iter().all(|&count| count <= 1)
        && part.geometry.raw_page_size() <= 8192
        && only(&part.ops.read, &[0x03, 0x0b, 0x3b, 0x6b, 0xbb, 0xeb])
        && only(&part.ops.load, &[0x02, 0x32])
        && only(&part.ops.update, &[0x84, 0x34, 0xc4])
        && verdicts_fit
        && text(part.vendor.as_str())
        && text(part.model.as_str())
}
