// SPDX-License-Identifier: GPL-2.0

//! The C form of a chip's [`Description`].

use super::{
    Description,
    Lines,
    Op, //
};
use crate::{
    error::to_result,
    prelude::*,
    str::CString, //
};

impl Op {
    /// Returns the operation with no address value and no data yet.
    pub(super) fn to_raw(self, dir: bindings::spi_mem_data_dir) -> bindings::spi_mem_op {
        let mut raw = bindings::spi_mem_op::default();
        raw.cmd.nbytes = 1;
        raw.cmd.buswidth = 1;
        raw.cmd.opcode = self.opcode.into();
        raw.addr.nbytes = self.address_bytes.min(4);
        raw.addr.buswidth = self.address_lines as u8;
        raw.dummy.nbytes = self.dummy_clocks / (8 / self.address_lines as u8);
        raw.dummy.buswidth = self.address_lines as u8;
        raw.data.dir = dir;
        raw.data.buswidth = self.data_lines as u8;
        raw.max_freq = u32::from(self.max_mhz) * 1_000_000;
        raw
    }

    /// The inverse of [`Self::to_raw`].
    pub(super) fn from_raw(raw: &bindings::spi_mem_op) -> Self {
        let lines = |buswidth| match buswidth {
            4 => Lines::Four,
            2 => Lines::Two,
            _ => Lines::One,
        };
        let address_lines = lines(raw.addr.buswidth);
        Self {
            opcode: raw.cmd.opcode as u8,
            address_bytes: raw.addr.nbytes,
            address_lines,
            dummy_clocks: raw.dummy.nbytes.saturating_mul(8 / address_lines as u8),
            data_lines: lines(raw.data.buswidth),
            max_mhz: (raw.max_freq / 1_000_000) as u8,
        }
    }
}

/// A manufacturer with a table of one chip, and all that the two point to.
///
/// # Invariants
///
/// `info` describes a geometry with no flaw. The pointers in `variants`, `info` and `manufacturer`
/// are null, or point to static data or into this value.
pub(super) struct Tables {
    vendor: CString,
    model: CString,
    id: [u8; 2],
    /// The variants of the read, load and update operations.
    ops: [KVec<bindings::spi_mem_op>; 3],
    variants: [bindings::spinand_op_variants; 3],
    info: bindings::spinand_info,
    no_ops: bindings::spinand_manufacturer_ops,
    manufacturer: bindings::spinand_manufacturer,
    _pin: core::marker::PhantomPinned,
}

fn raw_ops(
    ops: &[Option<Op>],
    dir: bindings::spi_mem_data_dir,
) -> Result<KVec<bindings::spi_mem_op>> {
    let mut raw = KVec::with_capacity(ops.len(), GFP_KERNEL)?;
    for op in ops.iter().flatten() {
        raw.push(op.to_raw(dir), GFP_KERNEL)?;
    }
    Ok(raw)
}

impl Tables {
    pub(super) fn new(
        chip: &Description<'_>,
        layout: &'static bindings::mtd_ooblayout_ops,
    ) -> Result<Pin<KBox<Self>>> {
        let geometry = &chip.geometry;
        if geometry.flaw().is_some() || !(1..=geometry.page_size).contains(&chip.ecc_step) {
            return Err(EINVAL);
        }

        let mut boxed = KBox::new(
            Self {
                vendor: CString::try_from_fmt(fmt!("{}", chip.vendor))?,
                model: CString::try_from_fmt(fmt!("{}", chip.model))?,
                id: chip.id,
                ops: [
                    raw_ops(chip.read_ops, bindings::spi_mem_data_dir_SPI_MEM_DATA_IN)?,
                    raw_ops(chip.load_ops, bindings::spi_mem_data_dir_SPI_MEM_DATA_OUT)?,
                    raw_ops(chip.update_ops, bindings::spi_mem_data_dir_SPI_MEM_DATA_OUT)?,
                ],
                variants: Default::default(),
                info: Default::default(),
                no_ops: Default::default(),
                manufacturer: Default::default(),
                _pin: core::marker::PhantomPinned,
            },
            GFP_KERNEL,
        )?;
        let this = &mut *boxed;

        for (variants, ops) in this.variants.iter_mut().zip(&this.ops) {
            variants.ops = ops.as_ptr();
            variants.nops = ops.len() as c_uint;
        }

        let info = &mut this.info;
        info.model = this.model.as_char_ptr();
        info.devid.id = &this.id[1];
        info.devid.len = 1;
        info.memorg = bindings::nand_memory_organization {
            bits_per_cell: 1,
            pagesize: geometry.page_size as c_uint,
            oobsize: geometry.oob_size as c_uint,
            pages_per_eraseblock: geometry.pages_per_block,
            eraseblocks_per_lun: geometry.blocks,
            max_bad_eraseblocks_per_lun: geometry.max_bad_blocks,
            planes_per_lun: geometry.planes,
            luns_per_target: 1,
            ntargets: 1,
        };
        info.eccreq.strength = chip.ecc_strength.into();
        info.eccreq.step_size = chip.ecc_step as c_uint;
        info.eccinfo.ooblayout = layout;
        info.op_variants.read_cache = &this.variants[0];
        info.op_variants.write_cache = &this.variants[1];
        info.op_variants.update_cache = &this.variants[2];

        this.manufacturer = bindings::spinand_manufacturer {
            id: this.id[0],
            name: this.vendor.as_char_ptr().cast_mut(),
            chips: &this.info,
            nchips: 1,
            ops: &this.no_ops,
        };

        // INVARIANT: The geometry was checked, and what the pointers point to no longer moves.
        Ok(boxed.into())
    }

    /// The variants of the read, load and update operations.
    #[inline]
    pub(super) fn ops(&self) -> &[KVec<bindings::spi_mem_op>] {
        &self.ops
    }

    /// Makes this the device's table entry, and lets the core choose its operations.
    ///
    /// # Safety
    ///
    /// The core must be probing `spinand`, and must not use it without `self` if this succeeds.
    pub(super) unsafe fn install(&self, spinand: *mut bindings::spinand_device) -> Result {
        // SAFETY: A device that is being probed is valid, and nothing else uses it. By the type
        // invariant the entry is valid, and by the safety requirements it lives long enough.
        unsafe {
            // A chip that was in no table may have answered the core's last READ ID wrongly.
            (*spinand).id.data[0] = self.id[0];
            (*spinand).id.data[1] = self.id[1];
            to_result(bindings::spinand_match_and_init(
                spinand,
                &self.info,
                1,
                self.info.devid.method,
            ))?;
            (*spinand).manufacturer = &self.manufacturer;
        }
        Ok(())
    }
}
