// SPDX-License-Identifier: GPL-2.0

//! A parent for a controller that the kernel takes for a real driver's.

use core::{
    ffi::CStr,
    ptr, //
};
use kernel::{
    bindings,
    device::Device,
    error::from_err_ptr,
    prelude::*, //
};

/// A device for which `dev_driver_string()` gives a chosen name: that of its class.
///
/// # Invariants
///
/// Both are registered, and `dev` is the only device of `class`.
pub(crate) struct Alias {
    class: *mut bindings::class,
    dev: *mut bindings::device,
}

impl Alias {
    /// Only one can have a name at a time.
    pub(crate) fn new(name: &'static CStr) -> Result<Self> {
        let [name, format] = [name, c"%s"].map(|text| text.to_bytes_with_nul().as_ptr());
        let none = ptr::null_mut();
        // SAFETY: The name is static.
        let class = from_err_ptr(unsafe { bindings::class_create(name) })?;
        // SAFETY: The class is registered, and the format takes the one string that follows it.
        let dev = from_err_ptr(unsafe {
            bindings::device_create(class, none, 0, none.cast(), format, name)
        })
        // SAFETY: The class is registered, and has no device.
        .inspect_err(|_| unsafe { bindings::class_destroy(class) })?;
        // INVARIANT: Established above.
        Ok(Self { class, dev })
    }

    pub(crate) fn device(&self) -> &Device {
        // SAFETY: By the type invariants, and since `Device` is a transparent wrapper.
        unsafe { &*self.dev.cast() }
    }
}

impl Drop for Alias {
    fn drop(&mut self) {
        // SAFETY: By the type invariants.
        unsafe {
            bindings::device_unregister(self.dev);
            bindings::class_destroy(self.class);
        }
    }
}
