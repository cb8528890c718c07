// SPDX-License-Identifier: GPL-2.0

//! A controller and chip for KUnit suites, without a device tree.
//!
//! ```ignore
//! let rig = Rig::new(Config { lines: 2, ..Config::new(&PARTS[0]) })?;
//! rig.with_chip(|chip| chip.mark_factory_bad(9, 0))?;
//! let mtd = rig.probe()?;
//! assert!(mtd.block_isbad(9 * u64::from(mtd.erasesize()))?);
//! assert_eq!(rig.stats().total_breaches(), 0);
//! ```

use crate::{
    alias::Alias,
    bus::{
        Bus,
        Chip,
        Config,
        Sim, //
    },
    chip::{
        Data,
        Header,
        Registers,
        Stats,
        Transaction, //
    },
    clock,
    controller::Controller,
    mtd::Mtd,
    shell::Parent, //
};
use kernel::{
    prelude::*,
    time::{
        delay::fsleep,
        Delta, //
    },
};

/// A controller with a powered, blank chip that no driver has seen.
pub struct Rig {
    controller: Controller,
    _parent: Parent,
    _alias: Option<Alias>,
}

impl Rig {
    /// Creates a rig. Several can exist at once.
    pub fn new(config: Config) -> Result<Self> {
        let parent = Parent::new()?;
        let alias = (config.claims_ecc.then(|| Alias::new(c"mxic-spi"))).transpose()?;
        let dev = alias.as_ref().map_or(parent.device(), Alias::device);
        let controller = Controller::register(dev, Sim::new(config, KVec::new())?)?;
        Ok(Self {
            controller,
            _parent: parent,
            _alias: alias,
        })
    }

    /// Returns what it was made from.
    pub fn config(&self) -> &Config {
        &self.controller.sim().config
    }

    /// Adds the SPI device, which dropping the result removes again.
    ///
    /// Fails with `ENODEV` if the probe failed, whatever its error, and with `EBUSY` if the
    /// device is already there.
    pub fn probe(&self) -> Result<Mtd<'_>> {
        Mtd::new(self.controller.add_device()?)
    }

    /// Runs `f` with the bus locked, so `f` must not use the rig or its [`Mtd`].
    pub fn with_bus<T>(&self, f: impl FnOnce(&mut Bus) -> T) -> T {
        f(&mut self.controller.sim().bus.lock())
    }

    /// Runs `f` on the chip, as [`Rig::with_bus`] does. Its time is [`clock::now`].
    pub fn with_chip<T>(&self, f: impl FnOnce(&mut Chip) -> T) -> T {
        self.with_bus(|bus| f(&mut bus.chip))
    }

    /// Returns the chip's counters.
    pub fn stats(&self) -> Stats {
        self.with_chip(|chip| chip.stats.clone())
    }

    /// Returns the chip's registers.
    pub fn registers(&self) -> Registers {
        self.with_chip(|chip| chip.registers(clock::now()))
    }

    /// Zeroes the counters of the controller and the chip.
    pub fn clear_stats(&self) {
        self.with_bus(Bus::clear_stats);
    }

    /// Starts an empty [`Bus::trace`].
    pub fn start_trace(&self) -> Result {
        self.controller.sim().start_trace()
    }

    /// Removes the chip's power, applies it again, and waits until the chip has started.
    pub fn power_cycle(&self) {
        self.with_chip(|chip| chip.power_cycle(clock::now()));
        self.wait_ready();
    }

    /// Sleeps through the chip's busy time, without using the bus.
    pub fn wait_ready(&self) {
        let left = self
            .with_chip(|chip| chip.ready_at())
            .saturating_sub(clock::now());
        let left = u32::try_from(left).unwrap_or(u32::MAX);
        fsleep(Delta::from_micros(left.div_ceil(1000).into()));
    }

    /// Puts any transaction on the bus, whatever the controller supports.
    pub fn transact(&self, transaction: Transaction<'_>) -> Result {
        self.with_bus(|bus| bus.execute(clock::now(), transaction))
    }

    /// Sends a command in the shape that the chip expects, at the rig's clock.
    pub fn command(&self, opcode: u8, address: u32, data: Data<'_>) -> Result {
        let (shape, _) = self
            .with_chip(|chip| chip.shape(opcode))
            .ok_or(EOPNOTSUPP)?;
        let header = Header {
            opcode,
            address,
            shape,
            hz: self.config().clock_hz,
        };
        self.transact(Transaction { header, data })
    }
}
