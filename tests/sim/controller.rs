// SPDX-License-Identifier: GPL-2.0

//! The SPI-MEM controller.

use crate::{
    bus::Sim,
    chip::{
        Data,
        Header,
        Shape,
        Transaction, //
    },
    clock, //
};
use core::{
    ptr::{
        self,
        NonNull, //
    },
    slice, //
};
use kernel::{
    bindings,
    device::Device,
    error::to_result,
    prelude::*,
    sync::Arc, //
};

/// `SPI_TX_DUAL | SPI_RX_DUAL`, which bindgen cannot evaluate.
const MODE_DUAL: u32 = (1 << 8) | (1 << 10);
/// `SPI_TX_QUAD | SPI_RX_QUAD`.
const MODE_QUAD: u32 = (1 << 9) | (1 << 11);
/// `SPI_TX_DUAL | SPI_TX_QUAD`.
const MODE_WIDE_TX: u32 = (1 << 8) | (1 << 9);

static MEM_OPS: bindings::spi_controller_mem_ops = bindings::spi_controller_mem_ops {
    adjust_op_size: Some(adjust_op_size),
    supports_op: Some(supports_op),
    exec_op: Some(exec_op),
    ..pin_init::zeroed()
};

/// For while the controller polls by itself: a driver may go by whether the hook is there.
static POLLING_MEM_OPS: bindings::spi_controller_mem_ops = bindings::spi_controller_mem_ops {
    poll_status: Some(poll_status),
    ..MEM_OPS
};

const fn caps(ecc: bool, per_op_freq: bool) -> bindings::spi_controller_mem_caps {
    bindings::spi_controller_mem_caps {
        ecc,
        per_op_freq,
        ..pin_init::zeroed()
    }
}

/// Indexed by `ecc`, then by `per_op_freq`.
static MEM_CAPS: [[bindings::spi_controller_mem_caps; 2]; 2] = [
    [caps(false, false), caps(false, true)],
    [caps(true, false), caps(true, true)],
];

/// A registered SPI controller.
///
/// # Invariants
///
/// `raw` is registered, this holds a reference to it, and its driver data points to `sim`.
pub(crate) struct Controller {
    raw: NonNull<bindings::spi_controller>,
    sim: Arc<Sim>,
}

// SAFETY: A controller can be unregistered and released from any thread.
unsafe impl Send for Controller {}

impl Controller {
    /// Registers a controller, and with it the children of `parent`'s device-tree node.
    pub(crate) fn register(parent: &Device, sim: Arc<Sim>) -> Result<Self> {
        let config = sim.config;
        let ecc = config.claims_ecc || config.page_engine;
        let parent = ptr::from_ref(parent).cast::<bindings::device>().cast_mut();
        // SAFETY: `Device` is a transparent wrapper of a valid `struct device`.
        let raw = NonNull::new(unsafe { bindings::__devm_spi_alloc_controller(parent, 0, false) })
            .ok_or(ENOMEM)?;
        let controller = raw.as_ptr();
        // The first reference is left to `parent`: kernels differ in who drops an unmanaged one.
        // SAFETY: The controller is valid.
        unsafe { bindings::get_device(&raw mut (*controller).dev) };
        // SAFETY: The controller is valid, and nothing else knows of it yet. The parent, and so its
        // node, outlives it.
        unsafe {
            bindings::device_set_node(&raw mut (*controller).dev, bindings::__dev_fwnode(parent));
            (*controller).dev.driver_data = ptr::from_ref::<Sim>(&sim).cast_mut().cast();
            (*controller).max_speed_hz = config.stated_hz();
            (*controller).mode_bits = match config.lines {
                4 => MODE_DUAL | MODE_QUAD,
                2 => MODE_DUAL,
                _ => 0,
            };
            (*controller).setup = Some(setup);
            (*controller).mem_ops = &MEM_OPS;
            (*controller).mem_caps = &MEM_CAPS[usize::from(ecc)][usize::from(config.per_op_freq)];
        }
        // SAFETY: The controller is set up. Its tables are static, and `sim` is kept until it has
        // been unregistered.
        if let Err(error) = to_result(unsafe { bindings::spi_register_controller(controller) }) {
            // SAFETY: This drops the reference taken above.
            unsafe { bindings::put_device(&raw mut (*controller).dev) };
            return Err(error);
        }
        // INVARIANT: Established above.
        Ok(Self { raw, sim })
    }

    pub(crate) fn sim(&self) -> &Sim {
        &self.sim
    }

    /// Adds a `spi-nand` device on all the wired lines, as board code does.
    pub(crate) fn add_device(&self) -> Result<SpiDevice<'_>> {
        let mut info = bindings::spi_board_info {
            max_speed_hz: self.sim.config.stated_hz(),
            mode: match self.sim.config.lines {
                4 => MODE_QUAD,
                2 => MODE_DUAL,
                _ => 0,
            },
            ..pin_init::zeroed()
        };
        if self.sim.config.narrow_tx {
            info.mode &= !MODE_WIDE_TX;
        }
        info.modalias[..8].copy_from_slice(b"spi-nand");
        // SAFETY: The controller is registered, and `info` has a terminated name and no pointers.
        let raw = unsafe { bindings::spi_new_device(self.raw.as_ptr(), &mut info) };
        // INVARIANT: A device that is returned has been added.
        Ok(SpiDevice {
            raw: NonNull::new(raw).ok_or(EBUSY)?,
            _controller: self,
        })
    }
}

impl Drop for Controller {
    fn drop(&mut self) {
        let controller = self.raw.as_ptr();
        // SAFETY: By the type invariants, it is registered and this owns a reference to it.
        unsafe {
            bindings::spi_unregister_controller(controller);
            bindings::put_device(&raw mut (*controller).dev);
        }
    }
}

/// A SPI device that is removed when dropped.
///
/// # Invariants
///
/// `raw` is a registered device on the controller.
pub(crate) struct SpiDevice<'a> {
    raw: NonNull<bindings::spi_device>,
    _controller: &'a Controller,
}

impl SpiDevice<'_> {
    pub(crate) fn as_raw(&self) -> *mut bindings::spi_device {
        self.raw.as_ptr()
    }
}

impl Drop for SpiDevice<'_> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant, the device is registered.
        unsafe { bindings::spi_unregister_device(self.as_raw()) };
    }
}

/// # Safety
///
/// `mem` must be valid, and its device must be on a [`Controller`] that stays registered for `'a`.
unsafe fn sim_of<'a>(mem: *mut bindings::spi_mem) -> &'a Sim {
    // SAFETY: By the safety requirement and the invariants of `Controller`.
    unsafe { &*(*(*(*mem).spi).controller).dev.driver_data.cast::<Sim>() }
}

/// # Safety
///
/// Only the SPI core may call this, as the `setup` hook of a [`Controller`].
unsafe extern "C" fn setup(spi: *mut bindings::spi_device) -> c_int {
    // SAFETY: The core passes a valid device of this controller, whose driver data points to a
    // `Sim` for as long as it has devices.
    let sim = unsafe { &*(*(*spi).controller).dev.driver_data.cast::<Sim>() };
    // SAFETY: The device is valid. The caller is adding it or is its driver, so this is stable.
    let driver = unsafe { (*spi).dev.driver };
    // The core's own call comes before any driver is bound.
    if !driver.is_null() && sim.bus.lock().refuse_setup {
        return EBUSY.to_errno();
    }
    0
}

/// # Safety
///
/// Only the SPI-MEM core may call this, through [`MEM_OPS`].
unsafe extern "C" fn adjust_op_size(
    mem: *mut bindings::spi_mem,
    op: *mut bindings::spi_mem_op,
) -> c_int {
    // SAFETY: The core passes a device of this controller, and an op that it lets us change.
    let (sim, op) = unsafe { (sim_of(mem), &mut *op) };
    if sim.config.max_transfer != 0 {
        op.data.nbytes = op.data.nbytes.min(sim.config.max_transfer);
    }
    0
}

/// # Safety
///
/// Only the SPI-MEM core may call this, through [`MEM_OPS`].
unsafe extern "C" fn supports_op(
    mem: *mut bindings::spi_mem,
    op: *const bindings::spi_mem_op,
) -> bool {
    // SAFETY: The core passes a device of this controller, and a valid op.
    let (sim, op, generic) = unsafe {
        (
            sim_of(mem),
            &*op,
            bindings::spi_mem_default_supports_op(mem, op),
        )
    };
    let limit = sim.config.max_transfer;
    generic
        && op.cmd.buswidth == 1
        && op.addr.nbytes <= 4
        && op.dummy.nbytes < 32
        && (limit == 0 || op.data.nbytes <= limit)
}

/// Whether the system's suspend has reached the controller of `mem`, or its resume has not yet.
///
/// # Safety
///
/// As for [`sim_of`].
#[cfg(CONFIG_PM_SLEEP)]
unsafe fn is_suspended(mem: *mut bindings::spi_mem) -> bool {
    // SAFETY: By the safety requirement, the controller is valid, and so is its parent. This takes
    // a copy, since the PM core may change the original while a reference to it lives. Any bits are
    // valid in it.
    let power =
        unsafe { (&raw const (*(*(*(*mem).spi).controller).dev.parent).power).read_volatile() };
    power.is_suspended()
}

/// Returns what an op puts on the wires before its data.
fn header_of(sim: &Sim, op: &bindings::spi_mem_op, device_hz: u32) -> Header {
    Header {
        opcode: op.cmd.opcode as u8,
        address: op.addr.val as u32,
        shape: Shape {
            address_bytes: op.addr.nbytes,
            address_lines: op.addr.buswidth.max(1),
            dummy_clocks: op.dummy.nbytes.saturating_mul(8) / op.dummy.buswidth.max(1),
            data_lines: op.data.buswidth.max(1),
        },
        // The core does not fill in the clock of an op that is polled.
        hz: if sim.config.per_op_freq && op.max_freq != 0 {
            op.max_freq
        } else if device_hz != 0 {
            device_hz
        } else {
            sim.config.clock_hz
        },
    }
}

/// # Safety
///
/// Only the SPI-MEM core may call this, through [`MEM_OPS`].
unsafe extern "C" fn exec_op(
    mem: *mut bindings::spi_mem,
    op: *const bindings::spi_mem_op,
) -> c_int {
    let start = clock::now();
    // SAFETY: The core passes a device of this controller, and a valid op.
    let (sim, op, device_hz) = unsafe { (sim_of(mem), &*op, (*(*mem).spi).max_speed_hz) };

    #[cfg(CONFIG_PM_SLEEP)]
    // SAFETY: The core passes a device of this controller.
    if unsafe { is_suspended(mem) } {
        return EIO.to_errno();
    }

    let header = header_of(sim, op, device_hz);
    let mut bus = sim.bus.lock();
    let len = op.data.nbytes as usize;
    let data = match op.data.dir {
        bindings::spi_mem_data_dir_SPI_MEM_DATA_IN
            if bus.four_byte_replies && matches!(header.opcode, 0x0f | 0x9f) =>
        {
            // SAFETY: Whoever sends these commands to a SPI NAND chip must leave room for four
            // bytes, since `spi-qpic-snand` stores that many. The model only writes to them.
            Data::Read(unsafe { slice::from_raw_parts_mut(op.data.buf.in_.cast(), 4) })
        }
        bindings::spi_mem_data_dir_SPI_MEM_DATA_IN if len != 0 => {
            // SAFETY: The buffer of an input op has `len` bytes and is ours for the call. The
            // model only writes to it.
            Data::Read(unsafe { slice::from_raw_parts_mut(op.data.buf.in_.cast(), len) })
        }
        bindings::spi_mem_data_dir_SPI_MEM_DATA_OUT if len != 0 => {
            // SAFETY: The buffer of an output op has `len` bytes that do not change in the call.
            Data::Write(unsafe { slice::from_raw_parts(op.data.buf.out.cast(), len) })
        }
        _ => Data::None,
    };
    let mem_ops = if bus.hardware_poll {
        &POLLING_MEM_OPS
    } else {
        &MEM_OPS
    };
    // SAFETY: The controller is valid, and both tables are static. This is the only writer, under
    // the bus lock, and it makes one aligned store.
    unsafe { (&raw mut (*(*(*mem).spi).controller).mem_ops).write_volatile(mem_ops) };
    bus.execute(start, Transaction { header, data })
        .map_or_else(Error::to_errno, |()| 0)
}

/// Polls as `spi-stm32-qspi` does: it ignores both delays, and a timeout shows only in the value.
///
/// # Safety
///
/// Only the SPI-MEM core may call this, through [`POLLING_MEM_OPS`].
unsafe extern "C" fn poll_status(
    mem: *mut bindings::spi_mem,
    op: *const bindings::spi_mem_op,
    mask: u16,
    wanted: u16,
    _initial_delay_us: c_ulong,
    _polling_rate_us: c_ulong,
    timeout_ms: c_ulong,
) -> c_int {
    let start = clock::now();
    // SAFETY: The core passes a device of this controller, and a valid op.
    let (sim, op, device_hz) = unsafe { (sim_of(mem), &*op, (*(*mem).spi).max_speed_hz) };
    let len = op.data.nbytes as usize;
    // SAFETY: The core has checked that this is an input op. Its buffer has `len` bytes and is ours
    // for the call.
    let value = unsafe { slice::from_raw_parts_mut(op.data.buf.in_.cast::<u8>(), len) };

    let mut bus = sim.bus.lock();
    if !bus.hardware_poll {
        return EOPNOTSUPP.to_errno();
    }
    let deadline = start + timeout_ms as u64 * 1_000_000;
    let done = |bytes: &[u8]| {
        let status = (bytes.iter()).fold(0, |status, &byte| (status << 8) | u16::from(byte));
        status & mask == wanted
    };
    bus.poll(start, deadline, header_of(sim, op, device_hz), value, done)
        .map_or_else(Error::to_errno, |()| 0)
}
