// SPDX-License-Identifier: GPL-2.0

//! The C hooks that call a [`Driver`].

use super::{
    tables::Tables,
    Chip,
    Device,
    Driver,
    Features,
    Freeze,
    Health,
    Id,
    IdMethod,
    OtpArea,
    PageRead,
    PageStatus,
    PageWrite, //
};
use crate::{
    container_of,
    error::from_result,
    prelude::*,
    seq_file::SeqFile, //
};
use bindings::spinand_device;
use core::{
    cell::UnsafeCell,
    ops::Range,
    slice, //
};

/// What `spinand_device::priv` points to from `attach` until `detach`.
///
/// The core calls each hook with a valid device. A device is *locked* if it is attached to `T`, the
/// caller holds its `spinand_chip.lock`, and `spinand_chip.gone` is false, so that the core's
/// buffers and mappings are there.
pub(super) struct Adapter<T: Driver> {
    tables: Pin<KBox<Tables>>,
    chip: T::Chip,
    /// Set by `setup`, and covered by `spinand_chip.lock`.
    state: UnsafeCell<Option<T>>,
}

fn id_from_raw(raw: &bindings::spinand_id, method: bindings::spinand_readid_method) -> Id {
    Id {
        bytes: [raw.data[0], raw.data[1]],
        method: match method {
            bindings::spinand_readid_method_SPINAND_READID_METHOD_OPCODE => IdMethod::Opcode,
            bindings::spinand_readid_method_SPINAND_READID_METHOD_OPCODE_ADDR => IdMethod::Address,
            _ => IdMethod::Dummy,
        },
    }
}

const fn otp_area(user: bool) -> OtpArea {
    if user {
        OtpArea::User
    } else {
        OtpArea::Factory
    }
}

impl<T: Driver> Adapter<T> {
    pub(super) const HOOKS: &'static bindings::spinand_driver = &bindings::spinand_driver {
        match_: Some(Self::matches),
        attach: Some(Self::attach),
        detach: Some(Self::detach),
        setup: Some(Self::setup),
        resume: Some(Self::resume),
        read_page: Some(Self::read_page),
        write_page: Some(Self::write_page),
        erase: Some(Self::erase),
        isbad: Some(Self::is_bad),
        markbad: Some(Self::mark_bad),
        stop: Some(Self::stop),
        set_lock: Some(Self::set_lock),
        is_locked: Some(Self::is_locked),
        freeze: Some(Self::freeze),
        frozen: Some(Self::frozen),
        lock_forever: Some(Self::lock_forever),
        disable_lock_forever: Some(Self::disable_lock_forever),
        otp_info: Some(Self::otp_info),
        otp_read: Some(Self::otp_read),
        otp_write: Some(Self::otp_write),
        otp_lock: Some(Self::otp_lock),
        health: Some(Self::health),
        show: Some(Self::show),
    };

    const LAYOUT: &'static bindings::mtd_ooblayout_ops = &bindings::mtd_ooblayout_ops {
        ecc: Some(Self::oob_region::<false>),
        free: Some(Self::oob_region::<true>),
    };

    /// # Safety
    ///
    /// `raw` must be attached to `T` for `'a`.
    unsafe fn get<'a>(raw: *const spinand_device) -> &'a Self {
        // SAFETY: `attach` stored this pointer, and only `detach` frees it.
        unsafe { &*(*raw).priv_.cast() }
    }

    /// Runs `f` on the driver's state, and returns the outcome as C expects it.
    ///
    /// # Safety
    ///
    /// `raw` must be locked.
    #[inline]
    unsafe fn call(
        raw: *mut spinand_device,
        f: impl FnOnce(&mut T, &mut Device<'_>) -> Result<c_int>,
    ) -> c_int {
        // SAFETY: A locked device is attached to `T`.
        let this = unsafe { Self::get(raw) };
        // SAFETY: The device is locked, and `attach` installed `this.tables`.
        let mut dev = unsafe { Device::new(raw, this.tables.ops()) };
        // SAFETY: The lock covers the state, and nothing that `Device` offers calls a hook that
        // uses it.
        let state = unsafe { &mut *this.state.get() };
        from_result(|| f(state.as_mut().ok_or(ENODEV)?, &mut dev))
    }

    /// The same for a hook that has no value to return, and so gives 0 for success.
    ///
    /// # Safety
    ///
    /// `raw` must be locked.
    #[inline]
    unsafe fn run(
        raw: *mut spinand_device,
        f: impl FnOnce(&mut T, &mut Device<'_>) -> Result,
    ) -> c_int {
        let call = |this: &mut T, dev: &mut Device<'_>| {
            f(this, dev)?;
            Ok(0)
        };
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, call) }
    }

    /// # Safety
    ///
    /// `id` must be valid.
    unsafe extern "C" fn matches(
        id: *const bindings::spinand_id,
        method: bindings::spinand_readid_method,
    ) -> bool {
        // SAFETY: By the safety requirements.
        let raw = unsafe { &*id };
        T::matches(&id_from_raw(raw, method), &raw.data[2..])
    }

    /// # Safety
    ///
    /// The core must be probing `raw`, must have read its ID, and on success must call `detach`
    /// after its last use of the device.
    unsafe extern "C" fn attach(
        raw: *mut spinand_device,
        method: bindings::spinand_readid_method,
    ) -> c_int {
        from_result(|| {
            // SAFETY: A device that is being probed is valid.
            let id = id_from_raw(unsafe { &(*raw).id }, method);
            // SAFETY: The core is offering `raw` to the driver, and has installed no tables.
            let mut dev = unsafe { Device::new(raw, &[]) };

            let chip = T::identify(&mut dev, &id)?;
            let tables = Tables::new(&chip.description(), Self::LAYOUT)?;
            let state = UnsafeCell::new(None);
            let this = KBox::new(
                Self {
                    tables,
                    chip,
                    state,
                },
                GFP_KERNEL,
            )?;

            // SAFETY: The core is probing `raw`, and the tables live until `detach`.
            if let Err(error) = unsafe { this.tables.install(raw) } {
                dev.error(fmt!(
                    "the controller supports too few of the chip's commands\n"
                ));
                return Err(error);
            }
            // SAFETY: The core is probing `raw`, and leaves `priv` to the driver.
            unsafe { (*raw).priv_ = KBox::into_raw(this).cast() };
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// `raw` must be attached to `T`, and no hook may be running or be called afterwards.
    unsafe extern "C" fn detach(raw: *mut spinand_device) {
        // SAFETY: `attach` got this pointer from `KBox::into_raw`, and this is its last use.
        drop(unsafe { KBox::<Self>::from_raw((*raw).priv_.cast()) });
    }

    /// # Safety
    ///
    /// `raw` must be locked, and `found` valid for a write.
    unsafe extern "C" fn setup(
        raw: *mut spinand_device,
        found: *mut bindings::spinand_features,
    ) -> c_int {
        from_result(|| {
            // SAFETY: A locked device is attached to `T`.
            let this = unsafe { Self::get(raw) };
            // SAFETY: The device is locked, and `attach` installed `this.tables`.
            let mut dev = unsafe { Device::new(raw, this.tables.ops()) };
            let mut features = Features::default();
            let state = T::setup(&mut dev, &this.chip, &mut features)?;
            let chip = this.chip.description();

            // SAFETY: The lock covers the state, and `found` is valid.
            unsafe {
                *this.state.get() = Some(state);
                *found = bindings::spinand_features {
                    raw_access: chip.raw_access,
                    factory_otp: chip.factory_otp_pages > 0,
                    user_otp: chip.user_otp_pages > 0,
                    locks: features.locks,
                    permanent_locks: features.permanent_locks,
                    lazy_bb_count: features.lazy_bad_block_count,
                    oob_needs_data: features.oob_needs_data,
                    locks_cannot_hold: features.locks_cannot_hold,
                    bitflip_threshold: features.bitflip_threshold,
                    otp_writesize: features.otp_write_size,
                    has_unique_id: features.unique_id.is_some(),
                    unique_id: features.unique_id.unwrap_or_default(),
                };
            }
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// `mtd` must be that of a device attached to `T`, and `region` must be valid for writes.
    unsafe extern "C" fn oob_region<const FREE: bool>(
        mtd: *mut bindings::mtd_info,
        section: c_int,
        region: *mut bindings::mtd_oob_region,
    ) -> c_int {
        // SAFETY: By the safety requirements, `mtd` is embedded in an attached device.
        let (this, oob_size) = unsafe {
            let raw = container_of!(mtd, spinand_device, base.mtd);
            (Self::get(raw), (*raw).base.memorg.oobsize as usize)
        };
        from_result(|| {
            let section = usize::try_from(section)?;
            let Range { start, end } = if FREE {
                this.chip.oob_free(section)
            } else {
                this.chip.oob_ecc(section)
            }
            .ok_or(ERANGE)?;
            // The core copies to and from the region unchecked.
            if start > end || end > oob_size {
                return Err(EINVAL);
            }
            // SAFETY: By the safety requirements.
            unsafe {
                region.write(bindings::mtd_oob_region {
                    offset: start as u32,
                    length: (end - start) as u32,
                })
            };
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn stop(raw: *mut spinand_device) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe { Self::run(raw, |this, dev| this.stop(dev)) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn resume(raw: *mut spinand_device) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe { Self::run(raw, |this, dev| this.resume(dev)) }
    }

    /// # Safety
    ///
    /// `raw` must be locked, and `xfer` valid and not used by anything else.
    unsafe extern "C" fn read_page(
        raw: *mut spinand_device,
        xfer: *mut bindings::spinand_page_xfer,
    ) -> c_int {
        // SAFETY: By the safety requirements.
        let xfer = unsafe { &mut *xfer };
        let read = PageRead {
            row: xfer.row,
            columns: xfer.column as usize..xfer.column.saturating_add(xfer.len) as usize,
            following: xfer.following,
            ecc: xfer.ecc,
            repeatable: xfer.repeatable,
        };
        let call = |this: &mut T, dev: &mut Device<'_>| match this.read_page(dev, &read)? {
            PageStatus::Corrected { flips, new_flips } => {
                xfer.new_flips = new_flips;
                Ok(flips.into())
            }
            PageStatus::Uncorrectable => Err(EBADMSG),
        };
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, call) }
    }

    /// # Safety
    ///
    /// `raw` must be locked, and `xfer` valid.
    unsafe extern "C" fn write_page(
        raw: *mut spinand_device,
        xfer: *mut bindings::spinand_page_xfer,
    ) -> c_int {
        // SAFETY: By the safety requirements.
        let xfer = unsafe { &*xfer };
        let write = PageWrite {
            row: xfer.row,
            first_in_block: xfer.first_in_block,
            following: xfer.following,
            ecc: xfer.ecc,
        };
        // SAFETY: By the safety requirements.
        unsafe { Self::run(raw, |this, dev| this.write_page(dev, &write)) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn erase(raw: *mut spinand_device, block: c_uint) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe { Self::run(raw, |this, dev| this.erase(dev, block)) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn is_bad(raw: *mut spinand_device, block: c_uint) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, |this, dev| Ok(this.is_bad(dev, block)?.into())) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn mark_bad(raw: *mut spinand_device, block: c_uint) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe { Self::run(raw, |this, dev| this.mark_bad(dev, block)) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn set_lock(
        raw: *mut spinand_device,
        first: c_uint,
        end: c_uint,
        lock: bool,
    ) -> c_int {
        let call = |this: &mut T, dev: &mut Device<'_>| this.set_lock(dev, first..end, lock);
        // SAFETY: By the safety requirements.
        unsafe { Self::run(raw, call) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn is_locked(raw: *mut spinand_device, first: c_uint, end: c_uint) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, |this, dev| Ok(this.is_locked(dev, first..end).into())) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn freeze(raw: *mut spinand_device, how: c_uint) -> c_int {
        let how = match how {
            bindings::SPINAND_FREEZE_NONE => Freeze::None,
            bindings::SPINAND_FREEZE_WP => Freeze::WriteProtect,
            bindings::SPINAND_FREEZE_POWER_CYCLE => Freeze::PowerCycle,
            _ => return EINVAL.to_errno(),
        };
        // SAFETY: By the safety requirements.
        unsafe { Self::run(raw, |this, dev| this.freeze(dev, how)) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn frozen(raw: *mut spinand_device) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, |this, _| Ok(this.frozen() as c_int)) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn lock_forever(
        raw: *mut spinand_device,
        first: c_uint,
        end: c_uint,
    ) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe { Self::run(raw, |this, dev| this.lock_forever(dev, first..end)) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn disable_lock_forever(raw: *mut spinand_device) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe { Self::run(raw, |this, dev| this.disable_lock_forever(dev)) }
    }

    /// # Safety
    ///
    /// `raw` must be locked, and `out` valid for a write.
    unsafe extern "C" fn health(
        raw: *mut spinand_device,
        out: *mut bindings::spinand_health,
    ) -> c_int {
        let call = |this: &mut T, _: &mut Device<'_>| {
            let mut health = Health::default();
            this.health(&mut health);
            let health = bindings::spinand_health {
                resets: health.resets,
                misreads: health.misreads,
                retries: health.retries,
                given_up: health.given_up,
                failed_programs: health.failed_programs,
                failed_erases: health.failed_erases,
                hidden_busy: health.hidden_busy,
                stepped_down: health.stepped_down,
            };
            // SAFETY: By the safety requirements.
            unsafe { out.write(health) };
            Ok(0)
        };
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, call) }
    }

    /// # Safety
    ///
    /// `raw` must be attached to `T`, and its `spinand_chip.lock` held. `file` must be valid, and ours
    /// for the call.
    unsafe extern "C" fn show(raw: *mut spinand_device, file: *mut bindings::seq_file) -> c_int {
        // SAFETY: By the safety requirements; the lock covers the state.
        let (state, file) = unsafe { (&*Self::get(raw).state.get(), SeqFile::from_raw(file)) };
        if let Some(state) = state {
            state.show(file);
        }
        0
    }

    /// # Safety
    ///
    /// `raw` must be locked, and `info` valid for a write.
    unsafe extern "C" fn otp_info(
        raw: *mut spinand_device,
        user: bool,
        info: *mut bindings::otp_info,
    ) -> c_int {
        let call = |this: &mut T, dev: &mut Device<'_>| {
            let area = this.otp_info(dev, otp_area(user))?;
            // SAFETY: By the safety requirements.
            unsafe {
                info.write(bindings::otp_info {
                    start: 0,
                    length: area.len,
                    locked: area.locked.into(),
                })
            };
            Ok(0)
        };
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, call) }
    }

    /// # Safety
    ///
    /// `raw` must be locked. `data` must be valid for writes of `len` bytes, and `retlen` for one.
    unsafe extern "C" fn otp_read(
        raw: *mut spinand_device,
        user: bool,
        from: bindings::loff_t,
        len: usize,
        retlen: *mut usize,
        data: *mut u8,
    ) -> c_int {
        // SAFETY: By the safety requirements; the bytes are initialised first.
        let data = unsafe {
            data.write_bytes(0, len);
            slice::from_raw_parts_mut(data, len)
        };
        let call = |this: &mut T, dev: &mut Device<'_>| {
            let done = this.otp_read(dev, otp_area(user), from.try_into()?, data)?;
            // SAFETY: By the safety requirements.
            unsafe { retlen.write(done.min(len)) };
            Ok(0)
        };
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, call) }
    }

    /// # Safety
    ///
    /// `raw` must be locked, and `data` must point to `len` bytes.
    unsafe extern "C" fn otp_write(
        raw: *mut spinand_device,
        to: bindings::loff_t,
        len: usize,
        data: *const u8,
    ) -> c_int {
        // SAFETY: By the safety requirements.
        let data = unsafe { slice::from_raw_parts(data, len) };
        let call = |this: &mut T, dev: &mut Device<'_>| {
            this.otp_write(dev, to.try_into()?, data)?;
            Ok(0)
        };
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, call) }
    }

    /// # Safety
    ///
    /// `raw` must be locked.
    unsafe extern "C" fn otp_lock(
        raw: *mut spinand_device,
        from: bindings::loff_t,
        len: usize,
    ) -> c_int {
        let call = |this: &mut T, dev: &mut Device<'_>| {
            let from = usize::try_from(from)?;
            this.otp_lock(dev, from..from.saturating_add(len))?;
            Ok(0)
        };
        // SAFETY: By the safety requirements.
        unsafe { Self::call(raw, call) }
    }
}
