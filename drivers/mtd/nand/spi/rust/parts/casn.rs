// SPDX-License-Identifier: GPL-2.0

//! The CASN page, in which a chip describes itself (Table 11-4 of Etron's EM78 datasheet).
//!
//! The page is untrusted input. Every field is bounded, and only known commands are accepted.

use super::{
    ecc::{
        Decoder,
        Ecc,
        EccStatus,
        Field,
        STATUS_REGISTER, //
    },
    name::Name,
    onfi::{
        self,
        Page, //
    },
    oob::{
        self,
        Sections, //
    },
    ops::{
        self,
        Variants, //
    },
    part::{
        Part,
        QuadEnable, //
    }, //
};
use kernel::mtd::spinand::{
    Geometry,
    Lines,
    Op, //
};

/// Where the three copies start in their OTP page.
pub(crate) const OFFSET: usize = 768;

/// The field that is named if no copy is intact.
pub(crate) const CRC: &str = "CRC";

/// A value, or the name of the field that is unacceptable.
type Checked<T> = Result<T, &'static str>;

const FLAG_QUAD_ENABLE: u8 = 1 << 0;
const FLAG_CONTINUOUS_READ_BIT: u8 = 1 << 1;
// Bit 2 offers continuous read, and bit 7 names the ECC algorithm. Neither asks anything of a host.
const FLAG_ON_DIE_ECC: u8 = 1 << 3;
const FLAG_LEGACY_STATUS: u8 = 1 << 4;
const FLAG_ADVANCED_STATUS: u8 = 1 << 5;
const FLAG_READABLE_PARITY: u8 = 1 << 6;

const GET_FEATURE: u8 = 0x0f;

fn require(holds: bool, field: &'static str) -> Checked<()> {
    holds.then_some(()).ok_or(field)
}

/// The `N` bytes from offset `at`.
fn bytes<const N: usize>(page: &Page, at: u8) -> [u8; N] {
    let rest = &page[usize::from(at)..];
    rest.first_chunk().copied().unwrap_or([0; N])
}

fn word(page: &Page, at: u8) -> u32 {
    u32::from_be_bytes(bytes(page, at))
}

fn geometry(page: &Page) -> Checked<Geometry> {
    require(word(page, 34) == 1, "bits per cell")?;
    require(word(page, 62) == 1, "LUN count")?;
    require(word(page, 66) == 1, "target count")?;
    let geometry = Geometry {
        page_size: word(page, 38) as usize,
        oob_size: word(page, 42) as usize,
        pages_per_block: word(page, 46),
        blocks: word(page, 50),
        max_bad_blocks: word(page, 54),
        planes: word(page, 58),
    };
    geometry.flaw().map_or(Ok(geometry), Err)
}

/// The command in a slot of a list that starts with a bitmap of the slots in use.
///
/// It must have one of `opcodes`, and then has the lines of `shape`.
fn op(page: &Page, list: u8, slot: u8, opcodes: &[u8], shape: Op) -> Checked<Option<Op>> {
    if page[usize::from(list)] & (1 << slot) == 0 {
        return Ok(None);
    }
    let [opcode, counts] = bytes(page, list + 1 + 2 * slot);
    let dummy_clocks = (counts & 0xf) * (8 / shape.address_lines as u8);
    require(opcodes.contains(&opcode), "opcode")?;
    require(counts >> 4 == shape.address_bytes, "address length")?;
    require(
        match shape.address_lines {
            Lines::One => dummy_clocks == shape.dummy_clocks,
            _ => (1..=8).contains(&dummy_clocks),
        },
        "dummy length",
    )?;
    Ok(Some(Op {
        opcode,
        dummy_clocks,
        ..shape
    }))
}

fn variants(page: &Page) -> Checked<Variants> {
    const READS: u8 = 81;
    const LOADS: u8 = 148;
    const UPDATES: u8 = 182;
    Ok(Variants {
        read: [
            op(page, READS, 5, &[0xeb], ops::read_quad_io(0, 0))?,
            op(page, READS, 4, &[0x6b], ops::READ_X4)?,
            op(page, READS, 3, &[0xbb], ops::read_dual_io(0, 0))?,
            op(page, READS, 2, &[0x3b], ops::READ_X2)?,
            op(page, READS, 1, &[0x0b], ops::READ_FAST)?,
            op(page, READS, 0, &[0x03], ops::READ)?,
        ],
        load: [
            op(page, LOADS, 1, &[0x32], ops::LOAD_X4)?,
            op(page, LOADS, 0, &[0x02], ops::LOAD)?,
        ],
        update: [
            op(page, UPDATES, 1, &[0x34, 0xc4], ops::UPDATE_X4)?,
            op(page, UPDATES, 0, &[0x84], ops::UPDATE)?,
        ],
    })
}

fn layout(page: &Page, sectors: u8) -> Checked<oob::Layout> {
    let [kind, free_start, free_len, marker_len, parity_start, parity_space, parity_len] =
        bytes(page, 216).map(u16::from);
    require(kind <= 1, "OOB layout type")?;
    require(marker_len <= free_len, "marker length")?;
    require(parity_len <= parity_space, "parity length")?;
    let sections = |start, len| Sections {
        start,
        len,
        stride: if kind == 1 {
            len
        } else {
            free_len + parity_space
        },
        count: if len == 0 { 0 } else { sectors },
    };
    Ok(oob::Layout {
        spare: sections(free_start, free_len),
        reserved: usize::from(free_start + marker_len).max(oob::MARKER_LEN),
        parity: sections(parity_start, parity_space),
    })
}

/// An arithmetic step in the decoding of the ECC status.
#[derive(Clone, Copy)]
struct Step {
    operator: u8,
    operand: u8,
}

impl Step {
    const NONE: Self = Self {
        operator: 0,
        operand: 0,
    };

    fn apply(self, value: u32) -> Checked<u32> {
        let operand = u32::from(self.operand);
        match self.operator {
            0 => Ok(value),
            1 => Ok(value & operand),
            2 => Ok(value.saturating_add(operand)),
            3 => Ok(value.saturating_sub(operand)),
            4 => Ok(value.saturating_mul(operand)),
            _ => Err("ECC status operator"),
        }
    }
}

/// An ECC status command. Only GET FEATURE is accepted, which cannot change the chip.
fn status_command(page: &Page, at: u8) -> Checked<(Field, Step)> {
    let [opcode, register, shape @ .., wide_mask, mask, operator, operand] = bytes::<11>(page, at);
    if opcode == 0 {
        return Ok((Field::NONE, Step::NONE));
    }
    // One address byte on one line, no dummy bytes, one status byte.
    let plain = opcode == GET_FEATURE && matches!(shape, [1, 1, 0, _, 1]);
    require(plain, "ECC status command")?;
    let adjacent = ((u32::from(mask) >> mask.trailing_zeros()) + 1).is_power_of_two();
    // The low four bits of the status register say nothing about ECC.
    let foreign = register == STATUS_REGISTER && mask & 0x0f != 0;
    require(
        wide_mask == 0 && mask != 0 && adjacent && !foreign,
        "ECC status mask",
    )?;
    Ok((Field { register, mask }, Step { operator, operand }))
}

fn advanced_decoder(page: &Page, strength: u8) -> Checked<Decoder> {
    let (high, high_step) = status_command(page, 223)?;
    let (low, low_step) = status_command(page, 234)?;
    let [clean, failed, operator, operand] = bytes(page, 245);
    let shift = low.mask.count_ones();
    let bits = shift + high.mask.count_ones();
    require((1..=4).contains(&bits), "ECC status mask")?;
    require(
        high.register == STATUS_REGISTER || low.register == STATUS_REGISTER,
        "ECC status register",
    )?;

    let mut statuses = [EccStatus::Failed; 16];
    for (code, status) in (0..1 << bits).zip(&mut statuses) {
        let value =
            (high_step.apply(code >> shift)? << shift) | low_step.apply(code % (1 << shift))?;
        let flips = Step { operator, operand }.apply(value)?;
        *status = if value == failed.into() {
            EccStatus::Failed
        } else if value == clean.into() {
            EccStatus::Flips(0)
        } else {
            match flips.min(strength.into()).max(1) as u8 {
                // With two bits, one code has to stand for everything below the strength.
                flips if bits == 2 && code == 1 && flips < strength => EccStatus::Estimated(flips),
                flips => EccStatus::Flips(flips),
            }
        };
    }
    Ok(Decoder {
        high,
        low,
        statuses,
    })
}

fn ecc(page: &Page, flags: u8) -> Checked<Ecc> {
    require(flags & FLAG_ON_DIE_ECC != 0, "on-die ECC flag")?;
    let strength = word(page, 70).try_into().unwrap_or(0);
    let decoder = if flags & FLAG_ADVANCED_STATUS != 0 {
        advanced_decoder(page, strength)?
    } else {
        require(flags & FLAG_LEGACY_STATUS != 0, "ECC status flags")?;
        Decoder::single(strength)
    };
    let ecc = Ecc {
        step: word(page, 74) as usize,
        ..Ecc::new(strength, decoder)
    };
    ecc.flaw().map_or(Ok(ecc), Err)
}

/// Whether any copy at the start of `copies` claims to be a CASN page.
pub(crate) fn is_present(copies: &[u8]) -> bool {
    onfi::find_copy(copies, |page| page.starts_with(b"CASN")).is_some()
}

/// Builds an entry from the first intact copy, or names the field that rules it out.
pub(crate) fn parse(copies: &[u8], id: [u8; 2]) -> Checked<Part> {
    let page = &onfi::find_copy(copies, |page| {
        page.starts_with(b"CASN") && onfi::crc(page, 0x4341).to_be_bytes() == page[254..]
    })
    .ok_or(CRC)?;
    require(page[4] >> 4 == 1, "version")?;

    let flags = page[78];
    // Each of the two claims bit 0 of the configuration register.
    let claims = flags & (FLAG_QUAD_ENABLE | FLAG_CONTINUOUS_READ_BIT);
    require(claims.count_ones() <= 1, "continuous read flag")?;
    let geometry = geometry(page)?;
    let ecc = ecc(page, flags)?;
    let sectors = geometry.page_size.checked_div(ecc.step).unwrap_or(0) as u8;
    let mut part = Part {
        vendor: Name::new(&page[5..18]),
        model: Name::new(&page[18..34]),
        ops: variants(page)?,
        quad_enable: if flags & FLAG_QUAD_ENABLE != 0 {
            QuadEnable::ConfigBit
        } else {
            QuadEnable::Always
        },
        ..Part::cautious(id, geometry, ecc, layout(page, sectors)?)
    };
    part.quirks.continuous_read_bit = flags & FLAG_CONTINUOUS_READ_BIT != 0;
    part.quirks.unreadable_parity = flags & FLAG_READABLE_PARITY == 0;
    part.flaw().map_or(Ok(part), Err)
}
