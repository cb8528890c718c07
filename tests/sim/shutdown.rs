// SPDX-License-Identifier: GPL-2.0

//! What a controller from the device tree does at reboot and power-off.
//!
//! It logs the state in which the chip is left, for the test that reads the console.

use crate::{
    bus::Sim,
    clock, //
};
use core::{
    mem::offset_of,
    ptr, //
};
use kernel::{
    bindings,
    device::Device,
    prelude::*,
    time::{
        delay::fsleep,
        Delta, //
    },
};

/// Gives the driver of `dev` a `shutdown` hook, which `platform::Driver` lacks.
///
/// # Safety
///
/// A platform driver must be probing `dev`. The only child of any device that it is bound to must
/// be a [`Controller`](crate::controller::Controller), which nothing but unbinding may drop.
pub(crate) unsafe fn install(dev: &Device) {
    let dev = ptr::from_ref(dev).cast::<bindings::device>();
    // SAFETY: `Device` is a transparent wrapper, and during a probe its `driver` points into the
    // writable `struct platform_driver`. Every probe stores the same value, with one aligned
    // store, and the hook is read only once all probes have ended.
    unsafe {
        let driver = ((*dev).driver)
            .byte_sub(offset_of!(bindings::platform_driver, driver))
            .cast::<bindings::platform_driver>();
        (&raw mut (*driver).shutdown).write_volatile(Some(shutdown));
    }
}

/// # Safety
///
/// Only the platform bus may call this, as the hook that [`install`] sets.
unsafe extern "C" fn shutdown(pdev: *mut bindings::platform_device) {
    // SAFETY: The bus passes a valid, bound and locked device.
    unsafe { bindings::device_for_each_child(&raw mut (*pdev).dev, ptr::null_mut(), Some(stop)) };
}

/// # Safety
///
/// `dev` must be that of a [`Controller`](crate::controller::Controller) that is never dropped.
unsafe extern "C" fn stop(dev: *mut bindings::device, _: *mut c_void) -> c_int {
    // SAFETY: By the safety requirement and the invariants of `Controller`.
    let (controller, sim) = unsafe {
        (
            dev.byte_sub(offset_of!(bindings::spi_controller, dev)),
            &*(*dev).driver_data.cast::<Sim>(),
        )
    };
    let unregister = sim.bus.lock().unregister_at_shutdown;
    if unregister {
        // SAFETY: The controller is registered, and nothing will unregister it again.
        unsafe { bindings::spi_unregister_controller(controller.cast()) };
    }
    report(sim);
    0
}

fn report(sim: &Sim) {
    let (registers, transfers) = {
        let bus = sim.bus.lock();
        (bus.chip.registers(clock::now()), bus.stats.transfers)
    };
    // Other tasks still run, and may start something new.
    fsleep(Delta::from_millis(20));
    let disturbed = sim.bus.lock().stats.transfers != transfers;

    let word = |condition, yes: &'static str, no| if condition { yes } else { no };
    pr_info!(
        "at shutdown: {}, {}, ECC {}, {}\n",
        word(registers.status & 0x81 == 0, "idle", "busy"),
        word(registers.config & 0x40 == 0, "main array", "OTP"),
        word(registers.config & 0x10 != 0, "on", "off"),
        word(disturbed, "still in use", "left alone")
    );
}
