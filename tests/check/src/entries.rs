// SPDX-License-Identifier: GPL-2.0

//! Compares each of the driver's entries with the simulator's part of the same name.

use crate::{
    flash::Flash,
    mtd::spinand::{
        Driver,
        Id,
        IdMethod, //
    },
    parts::{
        catalog,
        ecc::EccStatus,
        part::{
            Part,
            QuadEnable, //
        }, //
    },
    run::{
        require,
        Verdict, //
    },
    sweep::Tally, //
};
use spinand_chip::{
    Part as Model,
    Source,
    MAINLINE,
    PARTS,
    SIBLINGS, //
};
use std::fmt::Debug;

fn same<T: PartialEq + Debug>(field: &str, entry: T, model: T) -> Verdict {
    require(entry == model, || {
        format!("{field}: the entry has {entry:?}, the simulator {model:?}")
    })
}

fn identity(entry: &Part, model: &Model) -> Verdict {
    same("vendor", entry.vendor.as_str(), model.vendor)?;
    same("ID", entry.id, model.id)?;
    // Some controllers give four bytes of the ID, and zeros after those.
    let mut bytes: Vec<u8> = model.id_bytes().chain(model.id).take(4).collect();
    bytes.push(0);
    for method in [IdMethod::Address, IdMethod::Dummy] {
        let id = Id {
            bytes: model.id,
            method,
        };
        let matches = Flash::matches(&id, &bytes[2..]);
        require(matches, || format!("ID: {bytes:02x?} does not match"))?;
    }
    Ok(())
}

fn geometry(entry: &Part, model: &Model) -> Verdict {
    let geometry = &entry.geometry;
    same("page size", geometry.page_size, model.page_size)?;
    same("OOB size", geometry.oob_size, model.oob_size)?;
    same("blocks", geometry.blocks, model.blocks)?;
    same("bad blocks", geometry.max_bad_blocks, model.max_bad_blocks)?;
    same("planes", geometry.planes, model.planes)
}

fn commands(entry: &Part, model: &Model) -> Verdict {
    let has_qe = entry.quad_enable == QuadEnable::ConfigBit;
    same("QE bit", has_qe, model.has_quad_enable())?;
    let continuous = entry.quirks.continuous_read_bit;
    same("continuous read", continuous, model.continuous_read)?;
    if let Some(hz) = entry.max_hz {
        same("clock", hz, model.max_hz)?;
    }
    let dummy = |opcode| {
        let mut ops = entry.ops.read.iter().flatten();
        ops.find(|op| op.opcode == opcode).map(|op| op.dummy_clocks)
    };
    // Public drivers disagree on these commands. Linux uses them only on Micron's dies.
    let io_reads = model.io_dummy_clocks.filter(|_| match model.source {
        Source::Datasheet => true,
        Source::Drivers => false,
        Source::Linux => model.id[0] == 0x2c,
    });
    same("BBh's dummy clocks", dummy(0xbb), io_reads.map(|io| io.0))?;
    same("EBh's dummy clocks", dummy(0xeb), io_reads.map(|io| io.1))
}

fn ecc(entry: &Part, model: &Model) -> Verdict {
    same(
        "ECC strength",
        entry.ecc.strength.into(),
        model.ecc_strength,
    )?;
    let codes = model.ecc_codes;
    let has_three_bits = codes.corrected.iter().any(|&(_, code)| code > 3);
    for status in 0..=255u8 {
        let code = (status >> 4) & if has_three_bits { 7 } else { 3 };
        let most = codes.corrected.iter().find(|pair| pair.1 == code);
        let decoded = match entry.ecc.decoder.decode(status, !status) {
            EccStatus::Flips(flips) | EccStatus::Disputed(flips) => Some(flips.into()),
            EccStatus::Estimated(_) => Some(entry.ecc.most_estimated().into()),
            EccStatus::Failed => None,
        };
        let field = format!("flips for ECC code {code:#b}");
        same(&field, decoded, most.map(|pair| pair.0))?;
    }
    Ok(())
}

fn oob(entry: &Part, model: &Model) -> Verdict {
    let listed: Vec<_> = (0..).map_while(|n| entry.oob.ecc(n)).flatten().collect();
    let parity = (0..model.oob_size).filter(|&byte| model.is_parity(byte));
    same("parity bytes", listed, parity.collect())?;
    same("marker length", entry.markers.len, model.marker_len)?;
    for &page in model.marker_pages {
        let is_checked = match page {
            0 => true,
            1 => entry.markers.second_page,
            _ => entry.markers.last_page,
        };
        // A part that is taken over has the markers of the kernel's entry.
        require(is_checked || model.source == Source::Linux, || {
            format!("marker pages: the entry lacks page {page}")
        })?;
    }
    let Some(otp) = entry.otp else {
        return Ok(());
    };
    let rows = otp.first_user_row.into()..u32::from(otp.first_user_row + otp.user_pages);
    same("user OTP rows", &rows, &model.user_otp)
}

pub fn compare() -> Tally {
    let mut tally = Tally::default();
    let models = || [PARTS, SIBLINGS, MAINLINE].into_iter().flatten();
    for entry in catalog::parts() {
        let name = entry.model.as_str();
        let verdict = match models().find(|model| model.name == name) {
            Some(model) => [identity, geometry, commands, ecc, oob]
                .iter()
                .try_for_each(|compare| compare(entry, model)),
            None => Err("the simulator has no such part".into()),
        };
        tally.add(name, verdict);
    }
    for model in models() {
        let is_listed = catalog::parts().any(|entry| entry.model.as_str() == model.name);
        let verdict = require(is_listed, || "the driver has no such entry".into());
        tally.add(model.name, verdict);
    }
    tally
}
