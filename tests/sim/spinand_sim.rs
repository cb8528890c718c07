// SPDX-License-Identifier: GPL-2.0

//! A simulated SPI-MEM controller with one SPI NAND chip behind it.
//!
//! KUnit suites make one with [`rig::Rig`]. A device tree makes one with a node that is compatible
//! with `"test,spinand-sim"` and has an ordinary `"spi-nand"` child:
//!
//! | Property            | Meaning                                           | Default  |
//! |---------------------|---------------------------------------------------|----------|
//! | `test,part`         | The model name                                    | required |
//! | `test,lines`        | Data lines wired: 1, 2 or 4                       | 4        |
//! | `test,clock-hz`     | The controller's fastest clock                    | 50 MHz   |
//! | `test,max-transfer` | The most data bytes in a transfer; 0 for any      | 0        |
//! | `test,per-op-freq`  | It can slow the clock for one transfer            | off      |
//! | `test,page-engine`  | It moves whole pages, and claims host ECC         | off      |
//! | `test,wire-time`    | A transfer takes its time on the wire             | off      |
//! | `test,factory-bad`  | Blocks with a factory mark on their first page    | none     |
//!
//! The child's own bus widths and clock still apply. Such a controller has `control`, `stats` and
//! `trace` files in debugfs, under `spinand-sim/<device>/`. Reading `control` lists its commands.

pub mod bus;
#[path = "chip/src/model/mod.rs"]
pub mod chip;
pub mod clock;
mod control;
mod controller;
pub mod memory;
pub mod mtd;
mod report;
pub mod rig;
#[cfg(CONFIG_MTD_SPI_NAND_RUST_KUNIT_TEST)]
mod suites;
pub mod trace;

use bus::{
    Config,
    Sim, //
};
use controller::Controller;
use kernel::{
    debugfs::{
        Dir,
        Scope, //
    },
    device::{
        Core,
        Device, //
    },
    driver,
    of,
    platform,
    prelude::*,
    str::CString,
    sync::Arc, //
};

module! {
    type: SimModule,
    name: "spinand_sim",
    description: "Simulated SPI-MEM controller and SPI NAND chip",
    license: "GPL",
}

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
struct SimModule {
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

/// Makes the simulation that a device's properties describe.
fn from_properties(dev: &Device) -> Result<Arc<Sim>> {
    let node = dev.fwnode().ok_or(ENODEV)?;
    let name: CString = node.property_read(c"test,part").required_by(dev)?;
    let Some(part) = chip::Part::by_name(name.to_str()?) else {
        dev_err!(dev, "test,part: no part is called {}\n", name.to_str()?);
        return Err(EINVAL);
    };
    let defaults = Config::new(part);
    let config = Config {
        part,
        lines: node.property_read(c"test,lines").or(defaults.lines),
        narrow_tx: false,
        clock_hz: node.property_read(c"test,clock-hz").or(defaults.clock_hz),
        max_transfer: node.property_read(c"test,max-transfer").or_default(),
        per_op_freq: node.property_read_bool(c"test,per-op-freq"),
        page_engine: node.property_read_bool(c"test,page-engine"),
        wire_time: node.property_read_bool(c"test,wire-time"),
    };
    let factory_bad = match node.property_count_elem::<u32>(c"test,factory-bad") {
        Ok(count @ 1..) => node
            .property_read_array_vec(c"test,factory-bad", count)?
            .required_by(dev)?,
        _ => KVec::new(),
    };
    Sim::new(config, factory_bad)
}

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
        Ok(Self {
            _controller: Controller::register(dev, sim)?,
            _debugfs: debugfs,
        })
    }
}
