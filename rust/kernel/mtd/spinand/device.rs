// SPDX-License-Identifier: GPL-2.0

//! Access to a chip through its SPI-MEM controller.

use super::{
    Lines,
    Op,
    PageStatus,
    TableEntry, //
};
use crate::{
    error::to_result,
    prelude::*, //
};
use bindings::{
    spi_mem_data_dir_SPI_MEM_DATA_IN as DATA_IN,
    spi_mem_data_dir_SPI_MEM_DATA_OUT as DATA_OUT,
    spi_mem_data_dir_SPI_MEM_NO_DATA as NO_DATA, //
};
use core::{
    ops::Range,
    ptr,
    slice, //
};

/// What corrects a chip's bit flips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EccEngine {
    /// The chip.
    OnDie,
    /// The controller, or an engine next to it.
    Host,
    /// The CPU, or nothing.
    Other,
}

/// Exclusive access to a chip, for the length of one call from the core.
///
/// Data moves to and from ranges of [`Self::buffer`], which is fit for DMA. A controller may move
/// fewer bytes than asked for, so such methods return the number moved, which is never zero. A
/// controller may also overwrite the few bytes that follow a very short read.
///
/// # Invariants
///
/// - `raw` points to a valid device that the core is probing, or whose `spinand_chip.lock` is held.
/// - `buffer` is the driver's buffer of that device: `SPINAND_DRIVER_BUFFER_SIZE` initialised bytes
///   from `kmalloc()`, which nothing else uses meanwhile.
/// - `ops` lives as long as the device, and the device's cache operations are null or do too.
pub struct Device<'a> {
    raw: *mut bindings::spinand_device,
    buffer: *mut u8,
    /// The variants of the read, load and update operations, once the chip is identified.
    ops: &'a [KVec<bindings::spi_mem_op>],
}

/// GET FEATURE or SET FEATURE.
const fn feature(opcode: u8) -> Op {
    Op {
        opcode,
        address_bytes: 1,
        address_lines: Lines::One,
        dummy_clocks: 0,
        data_lines: Lines::One,
        max_mhz: 0,
    }
}

/// Checks what a controller says it has moved.
fn moved(ret: isize, wanted: usize) -> Result<usize> {
    match usize::try_from(ret) {
        Ok(done) if (1..=wanted).contains(&done) => Ok(done),
        Ok(_) => Err(EIO),
        Err(_) => Err(Error::from_errno(ret as c_int)),
    }
}

impl<'a> Device<'a> {
    /// The size of [`Self::buffer`]. Beyond it there is room for a controller that stores whole
    /// words, as `spi-qpic-snand` does with an ID of any length.
    pub const BUFFER_SIZE: usize = bindings::SPINAND_DRIVER_BUFFER_SIZE as usize - 8;

    /// # Safety
    ///
    /// For `'a`, the core must be offering `raw` to the driver, or `raw` must be locked as
    /// [`super::adapter::Adapter`] defines it. `ops` must be those of the device's table entry, or
    /// empty if it has none.
    pub(super) unsafe fn new(
        raw: *mut bindings::spinand_device,
        ops: &'a [KVec<bindings::spi_mem_op>],
    ) -> Self {
        // INVARIANT: In both cases the core has allocated the buffer, and leaves it to the driver.
        Self {
            raw,
            // SAFETY: By the safety requirements, `raw` is valid.
            buffer: unsafe { bindings::spinand_driver_buffer(raw) },
            ops,
        }
    }

    fn mem(&self) -> *mut bindings::spi_mem {
        // SAFETY: By the type invariant, `raw` is valid.
        unsafe { (*self.raw).spimem }
    }

    pub(super) fn spi(&self) -> *mut bindings::spi_device {
        // SAFETY: The SPI-MEM device of a valid device is valid.
        unsafe { (*self.mem()).spi }
    }

    /// The bounce buffer.
    #[inline]
    pub fn buffer(&mut self) -> &mut [u8] {
        // SAFETY: By the type invariant; transfers borrow `self` mutably, too.
        unsafe { slice::from_raw_parts_mut(self.buffer, Self::BUFFER_SIZE) }
    }

    /// Part of the bounce buffer, or [`EINVAL`] if it has no such part.
    #[inline]
    pub fn bytes(&mut self, range: Range<usize>) -> Result<&mut [u8]> {
        self.buffer().get_mut(range).ok_or(EINVAL)
    }

    /// The ECC engine in use. Known from [`super::Driver::setup`] on.
    pub fn ecc_engine(&self) -> EccEngine {
        // SAFETY: By the type invariant, `raw` is valid.
        let (requested, reported) = unsafe {
            (
                (*self.raw).base.ecc.user_conf.engine_type,
                (*self.raw).base.ecc.ctx.conf.engine_type,
            )
        };
        // A host engine is used only on request, and most do not report their type.
        match (requested, reported) {
            (bindings::nand_ecc_engine_type_NAND_ECC_ENGINE_TYPE_ON_HOST, _) => EccEngine::Host,
            (_, bindings::nand_ecc_engine_type_NAND_ECC_ENGINE_TYPE_ON_DIE) => EccEngine::OnDie,
            _ => EccEngine::Other,
        }
    }

    /// Whether the controller is built around NAND pages, and so moves only whole ones.
    pub fn is_page_engine(&self) -> bool {
        // SAFETY: By the type invariant, `raw` is valid.
        unsafe { bindings::spinand_driver_is_page_engine(self.raw) }
    }

    /// The entry that the core would have given the chip without a driver.
    pub fn table_entry(&self) -> Option<TableEntry> {
        // SAFETY: By the type invariant, `raw` is valid. The result is null, or a static entry.
        let entry = unsafe { bindings::spinand_driver_table_entry(self.raw).as_ref() }?;
        Some(TableEntry {
            page_size: entry.memorg.pagesize as usize,
            oob_size: entry.memorg.oobsize as usize,
            ecc_strength: entry.eccreq.strength.try_into().ok()?,
            ecc_step: entry.eccreq.step_size as usize,
        })
    }

    /// Offers only the first `blocks` blocks to users. For [`super::Driver::setup`].
    pub fn limit_blocks(&mut self, blocks: u32) {
        // SAFETY: By the type invariant, `raw` is ours. The size only shrinks, so every table that
        // has an entry for each block stays large enough.
        unsafe { bindings::spinand_driver_limit_blocks(self.raw, blocks) }
    }

    /// Has MTD refuse every write, erase and mark. For [`super::Driver::setup`].
    pub fn set_read_only(&mut self) {
        // SAFETY: By the type invariant, `raw` is ours.
        unsafe { bindings::spinand_driver_set_read_only(self.raw) }
    }

    /// How many pages the user lets a driver keep in RAM for this chip.
    pub fn cache_pages(&self) -> usize {
        // SAFETY: It only reads a parameter.
        unsafe { bindings::spinand_driver_cache_pages() as usize }
    }

    /// The device's clock in hertz, or 0 if neither the board nor the controller names one.
    pub fn clock(&self) -> u32 {
        // SAFETY: The SPI device is valid, and only its driver changes the clock.
        unsafe { (*self.spi()).max_speed_hz }
    }

    /// Lowers the device's clock to `hz`, if it is higher. After an error it is as it was.
    pub fn limit_clock(&mut self, hz: u32) -> Result {
        let before = self.clock();
        // SAFETY: The SPI device is valid, and its driver has no transfer under way.
        let result = to_result(unsafe {
            (*self.spi()).max_speed_hz = hz.min(before);
            bindings::spi_setup(self.spi())
        });
        if result.is_err() {
            // SAFETY: The SPI device is valid, and its driver has no transfer under way.
            unsafe { (*self.spi()).max_speed_hz = before };
        }
        result
    }

    /// Returns an access to a register through the first byte of the core's scratch buffer.
    fn register_op(&self, dir: bindings::spi_mem_data_dir, register: u8) -> bindings::spi_mem_op {
        let mut raw = feature(if dir == DATA_IN { 0x0f } else { 0x1f }).to_raw(dir);
        raw.addr.val = register.into();
        raw.data.nbytes = 1;
        raw.data.buf.in_ = self.scratch().cast();
        raw
    }

    /// The core's scratch buffer: at least a word that is fit for DMA and, by the type invariant,
    /// ours.
    fn scratch(&self) -> *mut u8 {
        // SAFETY: By the type invariant, `raw` is valid.
        unsafe { (*self.raw).scratchbuf }
    }

    /// Reads a feature register.
    pub fn read_register(&mut self, register: u8) -> Result<u8> {
        let mut raw = self.register_op(DATA_IN, register);
        // SAFETY: The device and the operation are valid, and the scratch buffer is ours.
        unsafe {
            to_result(bindings::spi_mem_exec_op(self.mem(), &raw mut raw))?;
            Ok(self.scratch().read())
        }
    }

    /// Writes a feature register.
    pub fn write_register(&mut self, register: u8, value: u8) -> Result {
        let mut raw = self.register_op(DATA_OUT, register);
        // SAFETY: The device and the operation are valid, and the scratch buffer is ours.
        to_result(unsafe {
            self.scratch().write(value);
            bindings::spi_mem_exec_op(self.mem(), &raw mut raw)
        })
    }

    /// Whether the controller serves [`Self::poll_register`] without the CPU.
    pub fn can_poll(&self) -> bool {
        // SAFETY: By the type invariant, `raw` is valid.
        unsafe { bindings::spinand_driver_can_poll(self.raw) }
    }

    /// Reads a feature register until the bits in `mask` are clear, and returns it.
    pub fn poll_register(&mut self, register: u8, mask: u8, timeout_ms: u16) -> Result<u8> {
        /// For a controller that hands the job back to the CPU.
        const INTERVAL_US: c_ulong = 5;

        let (mem, mask) = (self.mem(), mask.into());
        let mut raw = self.register_op(DATA_IN, register);
        // SAFETY: The device and the operation are valid, and the scratch buffer is ours.
        unsafe {
            // Unlike `spi_mem_exec_op()`, polling leaves the clock of the operation to its caller.
            bindings::spi_mem_adjust_op_freq(mem, &mut raw);
            let op = &raw mut raw;
            let ret = bindings::spi_mem_poll_status(mem, op, mask, 0, 0, INTERVAL_US, timeout_ms);
            to_result(ret).map(|()| self.scratch().read())
        }
    }

    /// Sends a command that has no data.
    pub fn command(&mut self, op: &Op, address: u32) -> Result {
        let mut raw = op.to_raw(NO_DATA);
        raw.addr.val = address.into();
        // SAFETY: The device is valid and the operation has no buffer. It is writable, as the
        // callee needs it to be to set the clock.
        to_result(unsafe { bindings::spi_mem_exec_op(self.mem(), &raw mut raw) })
    }

    /// Returns `op` with as many of `len` data bytes as the controller moves at once.
    fn fit(
        &self,
        op: &Op,
        dir: bindings::spi_mem_data_dir,
        address: u32,
        len: usize,
    ) -> Result<bindings::spi_mem_op> {
        let mut raw = op.to_raw(dir);
        raw.addr.val = address.into();
        raw.data.nbytes = len.try_into()?;
        // SAFETY: The device and the operation are valid; no data moves.
        to_result(unsafe { bindings::spi_mem_adjust_op_size(self.mem(), &mut raw) })?;
        moved(raw.data.nbytes as isize, len)?;
        Ok(raw)
    }

    fn transfer(
        &mut self,
        op: &Op,
        dir: bindings::spi_mem_data_dir,
        address: u32,
        range: Range<usize>,
    ) -> Result<usize> {
        let mut raw = self.fit(op, dir, address, range.len())?;
        raw.data.buf.in_ = self.bytes(range)?.as_mut_ptr().cast();
        // SAFETY: The device is valid, and the buffer is fit for DMA and at least `nbytes` long.
        to_result(unsafe { bindings::spi_mem_exec_op(self.mem(), &raw mut raw) })?;
        Ok(raw.data.nbytes as usize)
    }

    /// Sends a command that reads data.
    pub fn read(&mut self, op: &Op, address: u32, into: Range<usize>) -> Result<usize> {
        self.transfer(op, DATA_IN, address, into)
    }

    /// Sends a command that writes data.
    pub fn write(&mut self, op: &Op, address: u32, from: Range<usize>) -> Result<usize> {
        self.transfer(op, DATA_OUT, address, from)
    }

    /// Whether the controller writes `len` bytes with `op` in one transfer.
    pub fn writes_at_once(&self, op: &Op, len: usize) -> bool {
        self.fit(op, DATA_OUT, 0, len)
            .is_ok_and(|raw| raw.data.nbytes as usize == len)
    }

    /// Whether the controller and the wiring allow a read with `op`.
    pub fn can_read(&self, op: &Op) -> bool {
        let Ok(mut raw) = self.fit(op, DATA_IN, 0, 1) else {
            return false;
        };
        // SAFETY: The device and the operation are valid; no data moves. The operation is
        // writable, as some kernels need it to be to set the clock.
        unsafe { bindings::spi_mem_supports_op(self.mem(), &raw mut raw) }
    }

    /// The read, load and update operations that the core has chosen, once it has.
    pub fn cache_ops(&self) -> Result<[Op; 3]> {
        let mut ops = [ptr::null(); 3];
        // SAFETY: By the type invariant, `raw` is valid. `ops` has room for three.
        unsafe { bindings::spinand_driver_cache_ops(self.raw, ops.as_mut_ptr()) };
        // SAFETY: By the type invariant, each of the three is null or valid.
        let valid = |op: *const bindings::spi_mem_op| unsafe { op.as_ref() };
        let get = |op| valid(op).map(Op::from_raw).ok_or(EINVAL);
        Ok([get(ops[0])?, get(ops[1])?, get(ops[2])?])
    }

    /// Finds `op` in a list of `ops`, for use in direct mappings that do not exist yet.
    fn variant(&self, list: usize, op: &Op) -> Result<&'a bindings::spi_mem_op> {
        if self.dirmap(0).is_ok() {
            return Err(EBUSY);
        }
        let variants = self.ops.get(list).ok_or(EINVAL)?;
        let found = variants.iter().find(|raw| Op::from_raw(raw) == *op);
        found.ok_or(EINVAL)
    }

    /// Overrules the core's choice with another of the chip's read operations, during setup.
    pub fn use_read_op(&mut self, op: &Op) -> Result {
        let read = self.variant(0, op)?;
        // SAFETY: By the type invariant, `raw` is ours and `ops` lives as long as it does.
        unsafe { bindings::spinand_driver_set_read_op(self.raw, read) };
        Ok(())
    }

    /// Overrules the core's choice with others of the chip's load operations, during setup.
    pub fn use_load_ops(&mut self, load: &Op, update: &Op) -> Result {
        let load = self.variant(1, load)?;
        let update = self.variant(2, update)?;
        // SAFETY: By the type invariant, `raw` is ours and `ops` lives as long as it does.
        unsafe { bindings::spinand_driver_set_load_ops(self.raw, load, update) };
        Ok(())
    }

    /// Makes the direct mappings for the chosen operations, which can then no longer change.
    pub fn create_dirmaps(&mut self) -> Result {
        self.cache_ops()?;
        if self.dirmap(0).is_ok() {
            return Err(EBUSY);
        }
        // SAFETY: By the type invariant, `raw` is ours. It has its operations, and no mappings yet.
        to_result(unsafe { bindings::spinand_driver_create_dirmaps(self.raw) })
    }

    /// Returns a plane's direct mappings.
    fn dirmap(&self, plane: u32) -> Result<bindings::spinand_dirmap> {
        // SAFETY: By the type invariant, `raw` is valid. `dirmaps` is null, or has a complete
        // entry for each plane: `create_dirmaps` leaves it so.
        unsafe {
            let dirmaps = (*self.raw).dirmaps;
            if dirmaps.is_null() || plane >= (*self.raw).base.memorg.planes_per_lun {
                return Err(EINVAL);
            }
            Ok(*dirmaps.add(plane as usize))
        }
    }

    /// Returns the buffer for an access to a page, which must lie within the page.
    fn page_bytes(&mut self, column: usize, range: Range<usize>) -> Result<*mut c_void> {
        // SAFETY: By the type invariant, `raw` is valid.
        let memorg = unsafe { (*self.raw).base.memorg };
        if column.saturating_add(range.len()) > (memorg.pagesize + memorg.oobsize) as usize {
            return Err(EINVAL);
        }
        Ok(self.bytes(range)?.as_mut_ptr().cast())
    }

    /// Reads from a plane's cache in the fastest way. Needs the direct mappings.
    pub fn read_cache(&mut self, plane: u32, column: usize, into: Range<usize>) -> Result<usize> {
        let (desc, len) = (self.dirmap(plane)?.rdesc, into.len());
        let buffer = self.page_bytes(column, into)?;
        // SAFETY: The mapping is valid and covers the page. The buffer is fit for DMA and `len`
        // bytes long.
        let ret = unsafe { bindings::spi_mem_dirmap_read(desc, column as u64, len, buffer) };
        moved(ret, len)
    }

    /// Sends one PROGRAM LOAD with the first `len` bytes of the buffer. Needs the direct mappings.
    pub fn load_cache(&mut self, plane: u32, len: usize) -> Result<usize> {
        let desc = self.dirmap(plane)?.wdesc;
        let buffer = self.page_bytes(0, 0..len)?;
        // SAFETY: The mapping is valid and covers the page. The buffer is fit for DMA and `len`
        // bytes long.
        let ret = unsafe { bindings::spi_mem_dirmap_write(desc, 0, len, buffer) };
        moved(ret, len)
    }

    /// The bytes of a bad block marker in the host ECC engine's layout.
    pub fn engine_marker_len(&self) -> usize {
        // SAFETY: By the type invariant, `raw` is valid.
        unsafe { bindings::spinand_driver_marker_len(self.raw) as usize }
    }

    /// Checks an access through the ECC engine. Returns it, and the page that is at `start` in the
    /// buffer.
    fn engine_access(
        &mut self,
        row: u32,
        columns: Range<usize>,
        ecc: bool,
        start: usize,
    ) -> Result<(bindings::spinand_page_xfer, *mut u8)> {
        self.dirmap(0)?;
        // SAFETY: By the type invariant, `raw` is valid.
        let memorg = unsafe { (*self.raw).base.memorg };
        let len = (memorg.pagesize + memorg.oobsize) as usize;
        let rows = memorg.pages_per_eraseblock * memorg.eraseblocks_per_lun;
        let fits = row < rows && !columns.is_empty() && columns.end <= len;
        if !fits || self.ecc_engine() == EccEngine::OnDie {
            return Err(EINVAL);
        }
        let xfer = bindings::spinand_page_xfer {
            row,
            column: columns.start as c_uint,
            len: columns.len() as c_uint,
            ecc,
            ..Default::default()
        };
        let page = self.bytes(start..start.saturating_add(len))?;
        Ok((xfer, page.as_mut_ptr()))
    }

    /// Fetches at least these columns of `row`, which is in the chip's cache register, through a host
    /// or software ECC engine. Column 0 is at `start` in the buffer.
    pub fn engine_read(
        &mut self,
        row: u32,
        columns: Range<usize>,
        ecc: bool,
        start: usize,
    ) -> Result<PageStatus> {
        let (mut xfer, page) = self.engine_access(row, columns, ecc, start)?;
        // SAFETY: The device is ours, and has its mappings and such an engine. The row exists, and
        // `page` is a whole page of the buffer. No hook is called.
        let ret = unsafe { bindings::spinand_driver_engine_read(self.raw, &mut xfer, page) };
        match to_result(ret) {
            Ok(()) => Ok(PageStatus::Corrected {
                flips: u8::try_from(ret).unwrap_or(u8::MAX),
                new_flips: xfer.new_flips,
            }),
            Err(error) if error == EBADMSG => Ok(PageStatus::Uncorrectable),
            Err(error) => Err(error),
        }
    }

    /// Loads the page at the start of the buffer through the host ECC engine, and sends PROGRAM
    /// EXECUTE. `columns` says whether the data is meant, or the OOB area alone.
    pub fn engine_program(&mut self, row: u32, columns: Range<usize>, ecc: bool) -> Result {
        let (xfer, page) = self.engine_access(row, columns, ecc, 0)?;
        // SAFETY: The device is ours, and has its mappings and such an engine. The row exists, and
        // `page` is a whole page of the buffer. No hook is called.
        to_result(unsafe { bindings::spinand_driver_engine_program(self.raw, &xfer, page) })
    }
}
