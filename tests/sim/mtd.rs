// SPDX-License-Identifier: GPL-2.0

//! The MTD device of a probed [`Rig`](crate::rig::Rig).

use crate::controller::SpiDevice;
use core::{
    ops::Range,
    ptr::{
        self,
        NonNull, //
    },
};
use kernel::{
    bindings,
    error::to_result,
    prelude::*, //
};

/// How OOB bytes are placed, and whether ECC is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// At their offset in the OOB area.
    Place,
    /// In the free regions.
    Auto,
    /// As `Place`, with ECC off.
    Raw,
}

impl Mode {
    fn as_raw(self) -> c_uint {
        match self {
            Self::Place => bindings::MTD_OPS_PLACE_OOB,
            Self::Auto => bindings::MTD_OPS_AUTO_OOB,
            Self::Raw => bindings::MTD_OPS_RAW,
        }
    }
}

/// What ECC did in a read that returned good data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flips {
    /// The most flips in one ECC step.
    pub max: u32,
    /// The read returned `EUCLEAN`, which makes UBI scrub.
    pub unclean: bool,
}

/// A device's running ECC totals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EccStats {
    /// Flips corrected.
    pub corrected: u32,
    /// Uncorrectable reads.
    pub failed: u32,
    /// Bad blocks.
    pub badblocks: u32,
}

/// One of the two OTP areas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Otp {
    /// The user's.
    User,
    /// The factory's.
    Factory,
}

/// A region of an OTP area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OtpRegion {
    /// Its offset.
    pub start: u32,
    /// Its bytes.
    pub length: u32,
    /// Whether it is locked.
    pub locked: bool,
}

/// The most regions of any kind that are listed.
const MAX_REGIONS: usize = 256;

/// A SPI NAND's whole MTD device. Dropping it removes the SPI device.
///
/// # Invariants
///
/// `spinand` belongs to the SPI NAND driver that is bound to `_device`. The driver stays bound
/// while this exists: the device is private to one test, whose guest leaves its sysfs files alone.
pub struct Mtd<'a> {
    spinand: NonNull<bindings::spinand_device>,
    _device: SpiDevice<'a>,
}

macro_rules! fields {
    ($($(#[$doc:meta])* $name:ident: $type:ty,)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> $type {
            // SAFETY: The device is valid, and the field does not change after the probe.
            unsafe { (*self.as_raw()).$name }
        }
    )*};
}

fn offset(offset: u64) -> Result<i64> {
    Ok(offset.try_into()?)
}

fn to_bool(code: c_int) -> Result<bool> {
    to_result(code).map(|()| code != 0)
}

/// Describes a request. The MTD core takes a null pointer for a part that is not wanted.
fn request(
    mode: Mode,
    data: *const [u8],
    oob_offset: u32,
    oob: *const [u8],
) -> bindings::mtd_oob_ops {
    let start = |bytes: *const [u8]| {
        if bytes.is_empty() {
            ptr::null_mut()
        } else {
            bytes.cast::<u8>().cast_mut()
        }
    };
    bindings::mtd_oob_ops {
        mode: mode.as_raw(),
        len: data.len(),
        datbuf: start(data),
        ooboffs: oob_offset,
        ooblen: oob.len(),
        oobbuf: start(oob),
        ..pin_init::zeroed()
    }
}

/// Fails a request that reported success without moving all its bytes.
fn check_complete(ops: &bindings::mtd_oob_ops) -> Result {
    if (ops.retlen, ops.oobretlen) == (ops.len, ops.ooblen) {
        Ok(())
    } else {
        Err(EMSGSIZE)
    }
}

impl<'a> Mtd<'a> {
    pub(crate) fn new(device: SpiDevice<'a>) -> Result<Self> {
        // SAFETY: The device is valid, and its probe ended before it was handed to us.
        let (driver, data) = unsafe {
            (
                (*device.as_raw()).dev.driver,
                (*device.as_raw()).dev.driver_data,
            )
        };
        if driver.is_null() {
            return Err(ENODEV);
        }
        // SAFETY: Only the SPI NAND core matches the device. It is a SPI-MEM driver, so the driver
        // data is a `struct spi_mem`, whose private data is its `struct spinand_device`.
        let spinand = unsafe { (*data.cast::<bindings::spi_mem>()).drvpriv };
        // INVARIANT: As above.
        Ok(Self {
            spinand: NonNull::new(spinand.cast()).ok_or(ENODEV)?,
            _device: device,
        })
    }

    /// Returns the `struct mtd_info`, which is valid while `self` is.
    fn as_raw(&self) -> *mut bindings::mtd_info {
        // SAFETY: By the type invariant, `spinand` is valid.
        unsafe { &raw mut (*self.spinand.as_ptr()).base.mtd }
    }

    fields! {
        /// Returns its bytes, without OOB.
        size: u64,
        /// Returns the bytes in a block.
        erasesize: u32,
        /// Returns the bytes in a page.
        writesize: u32,
        /// Returns the OOB bytes of a page.
        oobsize: u32,
        /// Returns the free OOB bytes of a page.
        oobavail: u32,
        /// Returns the flips that ECC corrects in a step.
        ecc_strength: u32,
        /// Returns the bytes in an ECC step.
        ecc_step_size: u32,
        /// Returns the flips from which a read gives `EUCLEAN`.
        bitflip_threshold: u32,
    }

    /// Returns the name of the manufacturer whose entry the core chose.
    pub fn manufacturer(&self) -> &CStr {
        // SAFETY: A bound chip has a manufacturer with a name, which outlives the binding.
        unsafe { CStr::from_char_ptr((*(*self.spinand.as_ptr()).manufacturer).name) }
    }

    /// Returns its ECC totals.
    pub fn ecc_stats(&self) -> EccStats {
        // SAFETY: The device is valid, and only calls made by this thread change its totals.
        let stats = unsafe { (*self.as_raw()).ecc_stats };
        EccStats {
            corrected: stats.corrected,
            failed: stats.failed,
            badblocks: stats.badblocks,
        }
    }

    /// Reads data with ECC on.
    pub fn read(&self, from: u64, data: &mut [u8]) -> Result<Flips> {
        self.read_oob(from, Mode::Place, data, 0, &mut [])
    }

    /// Reads data, OOB bytes or both. After `EBADMSG` the buffers hold what was read.
    pub fn read_oob(
        &self,
        from: u64,
        mode: Mode,
        data: &mut [u8],
        oob_offset: u32,
        oob: &mut [u8],
    ) -> Result<Flips> {
        let mut stats = bindings::mtd_req_stats::default();
        let mut ops = request(mode, ptr::from_mut(data), oob_offset, ptr::from_mut(oob));
        ops.stats = &mut stats;
        // SAFETY: The device is valid, and `ops` points to writable buffers of the stated lengths.
        let code = unsafe { bindings::mtd_read_oob(self.as_raw(), offset(from)?, &mut ops) };
        let unclean = code == EUCLEAN.to_errno();
        if !unclean {
            to_result(code)?;
        }
        check_complete(&ops)?;
        Ok(Flips {
            max: stats.max_bitflips,
            unclean,
        })
    }

    /// Writes data with ECC on.
    pub fn write(&self, to: u64, data: &[u8]) -> Result {
        self.write_oob(to, Mode::Place, data, 0, &[])
    }

    /// Writes data, OOB bytes or both.
    pub fn write_oob(
        &self,
        to: u64,
        mode: Mode,
        data: &[u8],
        oob_offset: u32,
        oob: &[u8],
    ) -> Result {
        let mut ops = request(mode, data, oob_offset, oob);
        // SAFETY: The device is valid, and `ops` points to buffers of the stated lengths, which a
        // write only reads.
        to_result(unsafe { bindings::mtd_write_oob(self.as_raw(), offset(to)?, &mut ops) })?;
        check_complete(&ops)
    }

    /// Erases whole blocks.
    pub fn erase(&self, addr: u64, len: u64) -> Result {
        let mut info = bindings::erase_info {
            addr,
            len,
            fail_addr: 0,
        };
        // SAFETY: The device and `info` are valid.
        to_result(unsafe { bindings::mtd_erase(self.as_raw(), &mut info) })
    }

    /// Whether the block at `at` is bad.
    pub fn block_isbad(&self, at: u64) -> Result<bool> {
        // SAFETY: The device is valid.
        to_bool(unsafe { bindings::mtd_block_isbad(self.as_raw(), offset(at)?) })
    }

    /// Marks the block at `at` bad.
    pub fn block_markbad(&self, at: u64) -> Result {
        // SAFETY: The device is valid.
        to_result(unsafe { bindings::mtd_block_markbad(self.as_raw(), offset(at)?) })
    }

    /// Locks a range.
    pub fn lock(&self, at: u64, len: u64) -> Result {
        // SAFETY: The device is valid.
        to_result(unsafe { bindings::mtd_lock(self.as_raw(), offset(at)?, len) })
    }

    /// Unlocks a range.
    pub fn unlock(&self, at: u64, len: u64) -> Result {
        // SAFETY: The device is valid.
        to_result(unsafe { bindings::mtd_unlock(self.as_raw(), offset(at)?, len) })
    }

    /// Whether a range is locked.
    pub fn is_locked(&self, at: u64, len: u64) -> Result<bool> {
        // SAFETY: The device is valid.
        to_bool(unsafe { bindings::mtd_is_locked(self.as_raw(), offset(at)?, len) })
    }

    /// Returns the free regions of the OOB area.
    pub fn free_regions(&self) -> Result<KVec<Range<u32>>> {
        // SAFETY: The device and `region` are valid.
        regions(|section, region| unsafe {
            bindings::mtd_ooblayout_free(self.as_raw(), section, region)
        })
    }

    /// Returns the ECC regions of the OOB area.
    pub fn ecc_regions(&self) -> Result<KVec<Range<u32>>> {
        // SAFETY: The device and `region` are valid.
        regions(|section, region| unsafe {
            bindings::mtd_ooblayout_ecc(self.as_raw(), section, region)
        })
    }

    /// Returns the regions of an OTP area.
    pub fn otp_info(&self, area: Otp) -> Result<KVec<OtpRegion>> {
        let get = match area {
            Otp::User => bindings::mtd_get_user_prot_info,
            Otp::Factory => bindings::mtd_get_fact_prot_info,
        };
        let mut infos = KVec::from_elem(bindings::otp_info::default(), MAX_REGIONS, GFP_KERNEL)?;
        let mut len = 0;
        // SAFETY: The device is valid, and `infos` has the stated size.
        to_result(unsafe {
            get(
                self.as_raw(),
                size_of_val(&*infos),
                &mut len,
                infos.as_mut_ptr(),
            )
        })?;

        let mut regions = KVec::new();
        for info in infos.iter().take(len / size_of::<bindings::otp_info>()) {
            regions.push(
                OtpRegion {
                    start: info.start,
                    length: info.length,
                    locked: info.locked != 0,
                },
                GFP_KERNEL,
            )?;
        }
        Ok(regions)
    }

    /// Reads from an OTP area. Returns the number of bytes read.
    pub fn otp_read(&self, area: Otp, from: u64, data: &mut [u8]) -> Result<usize> {
        let read = match area {
            Otp::User => bindings::mtd_read_user_prot_reg,
            Otp::Factory => bindings::mtd_read_fact_prot_reg,
        };
        let mut len = 0;
        // SAFETY: The device is valid, and `data` has the stated length.
        to_result(unsafe {
            read(
                self.as_raw(),
                offset(from)?,
                data.len(),
                &mut len,
                data.as_mut_ptr(),
            )
        })?;
        Ok(len)
    }

    /// Writes to the user's OTP area. Returns the number of bytes written.
    pub fn otp_write(&self, to: u64, data: &[u8]) -> Result<usize> {
        let mut len = 0;
        // SAFETY: The device is valid, and `data` has the stated length.
        to_result(unsafe {
            bindings::mtd_write_user_prot_reg(
                self.as_raw(),
                offset(to)?,
                data.len(),
                &mut len,
                data.as_ptr(),
            )
        })?;
        Ok(len)
    }

    /// Locks a range of the user's OTP area.
    pub fn otp_lock(&self, at: u64, len: usize) -> Result {
        // SAFETY: The device is valid.
        to_result(unsafe { bindings::mtd_lock_user_prot_reg(self.as_raw(), offset(at)?, len) })
    }

    /// Calls the hook that a system suspend calls.
    pub fn suspend(&self) -> Result {
        let mtd = self.as_raw();
        // SAFETY: The device is valid, has no parent, and is what its own hook expects.
        to_result(unsafe { (*mtd)._suspend.map_or(0, |suspend| suspend(mtd)) })
    }

    /// Calls the hook that a system resume calls.
    pub fn resume(&self) {
        let mtd = self.as_raw();
        // SAFETY: The device is valid, has no parent, and is what its own hook expects.
        unsafe {
            if let Some(resume) = (*mtd)._resume {
                resume(mtd);
            }
        }
    }
}

/// Collects the sections of an OOB layout, which end with `ERANGE`.
fn regions(
    get: impl Fn(c_int, &mut bindings::mtd_oob_region) -> c_int,
) -> Result<KVec<Range<u32>>> {
    let mut regions = KVec::new();
    for section in 0..MAX_REGIONS as c_int {
        let mut region = bindings::mtd_oob_region::default();
        match to_result(get(section, &mut region)) {
            Err(error) if error == ERANGE => return Ok(regions),
            result => result?,
        }
        regions.push(
            region.offset..region.offset.saturating_add(region.length),
            GFP_KERNEL,
        )?;
    }
    Err(E2BIG)
}
