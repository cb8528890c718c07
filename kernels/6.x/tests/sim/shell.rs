// SPDX-License-Identifier: GPL-2.0

//! The simulator's place in the driver model, where the `kernel` crate has too little of that.
//!
//! `platform.c` is the platform driver, and calls the exported functions here.

use crate::{
    bus::Sim,
    control,
    controller::Controller,
    from_properties,
    report,
    shutdown, //
};
use core::{
    ffi::CStr,
    fmt::{
        self,
        Display,
        Formatter, //
    },
    ptr,
    sync::atomic::{
        AtomicU32,
        Ordering::Relaxed, //
    },
};
use kernel::{
    bindings,
    device::Device,
    error::{
        from_err_ptr,
        from_result,
        to_result, //
    },
    prelude::*,
    seq_file::SeqFile,
    seq_print,
    str::CString,
    uaccess::{
        UserPtr,
        UserSlice, //
    },
};

pub(crate) struct SimModule;

impl kernel::Module for SimModule {
    fn init(_: &'static ThisModule) -> Result<Self> {
        Ok(Self)
    }
}

/// Makes a controller for a device, and stores it in `board`.
///
/// # Safety
///
/// Only the probe in `platform.c` may call this.
#[no_mangle]
unsafe extern "C" fn spinand_sim_add(dev: &Device, board: *mut *mut Controller) -> c_int {
    from_result(|| {
        let controller = Controller::register(dev, from_properties(dev)?)?;
        let controller = KBox::into_raw(KBox::new(controller, GFP_KERNEL)?);
        // SAFETY: `board` is writable. This is the probe of a platform driver, which gives each
        // device one child: a `Controller` that stays until the device is unbound.
        unsafe {
            board.write(controller);
            shutdown::install(dev);
        }
        Ok(0)
    })
}

/// # Safety
///
/// `board` must come from [`spinand_sim_add`], and have no other user from now on.
#[no_mangle]
unsafe extern "C" fn spinand_sim_remove(board: *mut Controller) {
    // SAFETY: By the safety requirement.
    drop(unsafe { KBox::from_raw(board) });
}

/// The content of a file.
struct Text<'a>(&'a Sim, fn(&Sim, &mut Formatter<'_>) -> fmt::Result);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.1(self.0, f)
    }
}

/// # Safety
///
/// `name` must be a terminated string.
#[no_mangle]
unsafe extern "C" fn spinand_sim_show(board: &Controller, name: *const u8, file: &SeqFile) {
    // SAFETY: By the safety requirement.
    let content = match unsafe { CStr::from_ptr(name.cast()) }.to_bytes() {
        b"stats" => report::stats,
        b"trace" => report::trace,
        _ => control::help,
    };
    seq_print!(file, "{}", Text(board.sim(), content));
}

#[no_mangle]
extern "C" fn spinand_sim_command(board: &Controller, text: UserPtr, len: usize) -> c_int {
    control::write(board.sim(), &mut UserSlice::new(text, len).reader())
        .map_or_else(Error::to_errno, |()| 0)
}

/// A device for a controller that is in no device tree.
///
/// # Invariants
///
/// It points to a registered root device.
pub(crate) struct Parent(*mut bindings::device);

impl Parent {
    pub(crate) fn new() -> Result<Self> {
        static NEXT: AtomicU32 = AtomicU32::new(0);

        let name = CString::try_from_fmt(fmt!("spinand-rig.{}", NEXT.fetch_add(1, Relaxed)))?;
        // SAFETY: The name is valid, and is copied. Built-in code has no owner.
        let dev = unsafe { bindings::__root_device_register(name.as_char_ptr(), ptr::null_mut()) };
        // INVARIANT: What is no error has been registered.
        from_err_ptr(dev).map(Self)
    }

    pub(crate) fn device(&self) -> &Device {
        // SAFETY: By the type invariant, and since `Device` is a transparent wrapper.
        unsafe { &*self.0.cast() }
    }
}

impl Drop for Parent {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::root_device_unregister(self.0) }
    }
}

/// A device's properties, read as `FwNode` reads them in later kernels.
pub(crate) struct Node<'a>(&'a Device);

pub(crate) fn node_of(dev: &Device) -> Result<Node<'_>> {
    Ok(Node(dev))
}

/// The outcome of reading a property.
pub(crate) struct Property<T>(&'static CStr, Result<T>);

impl<T> Property<T> {
    pub(crate) fn or(self, default: T) -> T {
        self.1.unwrap_or(default)
    }

    pub(crate) fn or_default(self) -> T
    where
        T: Default,
    {
        self.1.unwrap_or_default()
    }

    pub(crate) fn required_by(self, _: &Device) -> Result<T> {
        (self.1).inspect_err(|_| pr_err!("cannot read the property {:?}\n", self.0))
    }
}

/// What a property can hold.
pub(crate) trait Value: Sized {
    fn read(node: &Node<'_>, name: &CStr) -> Result<Self>;
}

impl Value for u32 {
    fn read(node: &Node<'_>, name: &CStr) -> Result<Self> {
        Ok(node.cells(name, 1)?[0])
    }
}

impl Value for CString {
    fn read(node: &Node<'_>, name: &CStr) -> Result<Self> {
        let (dev, name, mut text) = (node.raw(), name.as_ptr().cast(), ptr::null());
        // SAFETY: The device and the name are valid. On success so is the string.
        let text = unsafe {
            to_result(bindings::device_property_read_string(dev, name, &mut text))?;
            kernel::str::CStr::from_char_ptr(text)
        };
        Ok(text.try_into()?)
    }
}

impl Node<'_> {
    fn raw(&self) -> *const bindings::device {
        ptr::from_ref(self.0).cast()
    }

    fn cells(&self, name: &CStr, count: usize) -> Result<KVec<u32>> {
        let (name, mut cells) = (name.as_ptr().cast(), KVec::from_elem(0, count, GFP_KERNEL)?);
        // SAFETY: The device and the name are valid, and there is room for `count` cells.
        to_result(unsafe {
            bindings::device_property_read_u32_array(self.raw(), name, cells.as_mut_ptr(), count)
        })?;
        Ok(cells)
    }

    pub(crate) fn property_read<T: Value>(&self, name: &'static CStr) -> Property<T> {
        Property(name, T::read(self, name))
    }

    pub(crate) fn property_read_bool(&self, name: &CStr) -> bool {
        // SAFETY: The device and the name are valid.
        unsafe { bindings::device_property_present(self.raw(), name.as_ptr().cast()) }
    }

    pub(crate) fn property_count_elem<T: Value>(&self, name: &CStr) -> Result<usize> {
        let (name, none) = (name.as_ptr().cast(), ptr::null_mut());
        // SAFETY: The device and the name are valid. Without a buffer, this counts the cells.
        let count = unsafe { bindings::device_property_read_u32_array(self.raw(), name, none, 0) };
        to_result(count).map(|()| count as usize)
    }

    pub(crate) fn property_read_array_vec(
        &self,
        name: &'static CStr,
        count: usize,
    ) -> Result<Property<KVec<u32>>> {
        Ok(Property(name, self.cells(name, count)))
    }
}
