// SPDX-License-Identifier: GPL-2.0

//! The simulator's place in the driver model. An older kernel gets a file of its own instead.

use crate::{
    bus::Sim,
    control,
    controller::Controller,
    from_properties,
    report,
    shutdown, //
};
use kernel::{
    debugfs::{
        Dir,
        Scope, //
    },
    device::{
        property::FwNode,
        Bound,
        Core,
        Device, //
    },
    driver,
    faux,
    of,
    platform,
    prelude::*,
    str::CString,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};

kernel::sync::global_lock! {
    // SAFETY: `DebugfsRoot::new` initialises it, before the driver is registered.
    unsafe(uninit) static DEBUGFS_ROOT: Mutex<Option<Dir>> = None;
}

/// Keeps the module's debugfs directory in [`DEBUGFS_ROOT`].
struct DebugfsRoot;

impl DebugfsRoot {
    /// # Safety
    ///
    /// Must be called only once.
    unsafe fn new() -> Self {
        // SAFETY: By the safety requirement, this is the only call.
        unsafe { DEBUGFS_ROOT.init() };
        *DEBUGFS_ROOT.lock() = Some(Dir::new(c"spinand-sim"));
        Self
    }
}

impl Drop for DebugfsRoot {
    fn drop(&mut self) {
        *DEBUGFS_ROOT.lock() = None;
    }
}

#[pin_data]
pub(crate) struct SimModule {
    #[pin]
    _driver: driver::Registration<platform::Adapter<SimDevice>>,
    _root: DebugfsRoot,
}

impl kernel::InPlaceModule for SimModule {
    fn init(module: &'static ThisModule) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            // SAFETY: A module is initialised once.
            _root: unsafe { DebugfsRoot::new() },
            _driver <- driver::Registration::new(c"spinand-sim", module),
        })
    }
}

/// A controller from the device tree.
struct SimDevice {
    _controller: Controller,
    _debugfs: Pin<KBox<Scope<Arc<Sim>>>>,
}

kernel::of_device_table!(
    OF_TABLE,
    <SimDevice as platform::Driver>::IdInfo,
    [(of::DeviceId::new(c"test,spinand-sim"), ())]
);

impl platform::Driver for SimDevice {
    type IdInfo = ();
    type Data<'bound> = Self;
    const OF_ID_TABLE: Option<of::IdTable<Self::IdInfo>> = Some(&OF_TABLE);

    fn probe<'bound>(
        pdev: &'bound platform::Device<Core<'_>>,
        _info: Option<&'bound Self::IdInfo>,
    ) -> impl PinInit<Self, Error> + 'bound {
        let dev: &Device<Core<'_>> = pdev.as_ref();
        let sim = from_properties(dev)?;
        let root = DEBUGFS_ROOT.lock().clone().ok_or(ENODEV)?;
        let files = root.scope(sim.clone(), dev.name(), |sim: &Arc<Sim>, dir| {
            dir.read_write_callback_file(c"control", &**sim, &control::help, &control::write);
            dir.read_callback_file(c"stats", &**sim, &report::stats);
            dir.read_callback_file(c"trace", &**sim, &report::trace);
        });
        let debugfs = KBox::pin_init(files, GFP_KERNEL)?;
        // SAFETY: This is the probe of a platform driver, which gives each device one child: a
        // `Controller` that stays until the device is unbound.
        unsafe { shutdown::install(dev) };
        Ok(Self {
            _controller: Controller::register(dev, sim)?,
            _debugfs: debugfs,
        })
    }
}

pub(crate) fn node_of(dev: &Device) -> Result<&FwNode> {
    dev.fwnode().ok_or(ENODEV)
}

/// A parent for a controller without a device tree.
pub(crate) struct Parent(faux::Registration);

impl Parent {
    pub(crate) fn new() -> Result<Self> {
        static COUNT: Atomic<u32> = Atomic::new(0);

        let name = CString::try_from_fmt(fmt!("spinand-rig.{}", COUNT.fetch_add(1, Relaxed)))?;
        faux::Registration::new(&name, None).map(Self)
    }

    pub(crate) fn device(&self) -> &Device {
        let dev: &Device<Bound> = self.0.as_ref().as_ref();
        dev
    }
}
