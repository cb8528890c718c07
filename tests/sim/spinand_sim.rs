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

mod alias;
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
mod shell;
mod shutdown;
#[cfg(CONFIG_MTD_SPI_NAND_RUST_KUNIT_TEST)]
mod suites;
pub mod trace;

use bus::{
    Config,
    Sim, //
};
use kernel::{
    device::Device,
    prelude::*,
    str::CString,
    sync::Arc, //
};
use shell::SimModule;

module! {
    type: SimModule,
    name: "spinand_sim",
    description: "Simulated SPI-MEM controller and SPI NAND chip",
    license: "GPL",
}

/// Makes the simulation that a device's properties describe.
fn from_properties(dev: &Device) -> Result<Arc<Sim>> {
    let node = shell::node_of(dev)?;
    let name: CString = node.property_read(c"test,part").required_by(dev)?;
    let Some(part) = chip::Part::by_name(name.to_str()?) else {
        pr_err!("test,part: no part is called {}\n", name.to_str()?);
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
        unknown_clock: false,
        claims_ecc: false,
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
