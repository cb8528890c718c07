// SPDX-License-Identifier: GPL-2.0

//! A device with no firmware node, on a [`Board`].

use super::{
    engine,
    time,
    Lines,
    Op,
    PageStatus,
    TableEntry, //
};
use crate::{
    board::Board,
    prelude::*, //
};
use core::{
    ffi::CStr,
    fmt::Arguments,
    ops::Range, //
};
use spinand_chip::{
    Data,
    PAGES_PER_BLOCK, //
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EccEngine {
    OnDie,
    Host,
    Other,
}

pub enum Node {}

impl Node {
    pub fn has(&self, _: &CStr) -> bool {
        match *self {}
    }

    pub fn is_compatible(&self, _: &CStr) -> bool {
        match *self {}
    }

    pub fn cells<const N: usize>(&self, _: &CStr) -> Option<[u32; N]> {
        match *self {}
    }

    pub fn child(&self, _: &CStr) -> Option<Self> {
        match *self {}
    }

    pub fn children(&self) -> impl Iterator<Item = Self> {
        core::iter::empty()
    }
}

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

pub struct Device<'a> {
    pub board: &'a mut Board,
    buffer: Vec<u8>,
    /// The read, load and update operations, once the chip is identified.
    pub ops: Option<[Op; 3]>,
    /// The size, if the driver has limited it.
    pub blocks: Option<u32>,
    pub is_read_only: bool,
}

impl<'a> Device<'a> {
    pub const BUFFER_SIZE: usize = 16384;

    pub fn new(board: &'a mut Board) -> Self {
        Self {
            board,
            buffer: vec![0; Self::BUFFER_SIZE],
            ops: None,
            blocks: None,
            is_read_only: false,
        }
    }

    pub fn buffer(&mut self) -> &mut [u8] {
        &mut self.buffer
    }

    pub fn bytes(&mut self, range: Range<usize>) -> Result<&mut [u8]> {
        self.buffer.get_mut(range).ok_or(EINVAL)
    }

    pub fn node(&self) -> Option<Node> {
        None
    }

    pub fn ecc_engine(&self) -> EccEngine {
        self.board.config.engine
    }

    pub fn is_page_engine(&self) -> bool {
        false
    }

    pub fn table_entry(&self) -> Option<TableEntry> {
        None
    }

    pub fn limit_blocks(&mut self, blocks: u32) {
        self.blocks = Some(blocks);
    }

    pub fn set_read_only(&mut self) {
        self.is_read_only = true;
    }

    pub fn cache_pages(&self) -> usize {
        self.board.config.cache_pages
    }

    pub fn clock(&self) -> u32 {
        Board::HZ
    }

    pub fn limit_clock(&mut self, _hz: u32) -> Result {
        Err(EOPNOTSUPP)
    }

    pub fn read_register(&mut self, register: u8) -> Result<u8> {
        let mut value = [0];
        let data = Data::Read(&mut value);
        self.board.transfer(&feature(0x0f), register.into(), data)?;
        Ok(value[0])
    }

    pub fn write_register(&mut self, register: u8, value: u8) -> Result {
        let data = Data::Write(&[value]);
        self.board.transfer(&feature(0x1f), register.into(), data)
    }

    pub fn can_poll(&self) -> bool {
        self.board.config.polls
    }

    pub fn poll_register(&mut self, register: u8, mask: u8, timeout_ms: u16) -> Result<u8> {
        let deadline = time::now_ns() + u64::from(timeout_ms) * 1_000_000;
        loop {
            let value = self.read_register(register)?;
            if value & mask == 0 || time::now_ns() >= deadline {
                return Ok(value);
            }
            time::advance_to(self.board.next_change().unwrap_or(0));
        }
    }

    pub fn command(&mut self, op: &Op, address: u32) -> Result {
        self.board.transfer(op, address, Data::None)
    }

    fn fit(&self, range: Range<usize>) -> Range<usize> {
        range.start..range.start + range.len().min(self.board.config.max_transfer)
    }

    pub fn read(&mut self, op: &Op, address: u32, into: Range<usize>) -> Result<usize> {
        let into = self.fit(into);
        let data = Data::Read(&mut self.buffer[into.clone()]);
        self.board.transfer(op, address, data)?;
        Ok(into.len())
    }

    pub fn write(&mut self, op: &Op, address: u32, from: Range<usize>) -> Result<usize> {
        let from = self.fit(from);
        let data = Data::Write(&self.buffer[from.clone()]);
        self.board.transfer(op, address, data)?;
        Ok(from.len())
    }

    pub fn writes_at_once(&self, _op: &Op, len: usize) -> bool {
        len <= self.board.config.max_transfer
    }

    pub fn can_read(&self, op: &Op) -> bool {
        op.data_lines as u8 <= self.board.config.lines
    }

    pub fn cache_ops(&self) -> Result<[Op; 3]> {
        self.ops.ok_or(EINVAL)
    }

    pub fn use_read_op(&mut self, read: &Op) -> Result {
        let [_, load, update] = self.cache_ops()?;
        self.ops = Some([*read, load, update]);
        Ok(())
    }

    pub fn use_load_ops(&mut self, load: &Op, update: &Op) -> Result {
        let [read, ..] = self.cache_ops()?;
        self.ops = Some([read, *load, *update]);
        Ok(())
    }

    pub fn create_dirmaps(&mut self) -> Result {
        Ok(())
    }

    fn address(&self, plane: u32, column: usize) -> u32 {
        plane * 2 * self.board.config.part.page_size as u32 + column as u32
    }

    pub fn read_cache(&mut self, plane: u32, column: usize, into: Range<usize>) -> Result<usize> {
        self.read(&self.cache_ops()?[0], self.address(plane, column), into)
    }

    pub fn load_cache(&mut self, plane: u32, len: usize) -> Result<usize> {
        self.write(&self.cache_ops()?[1], self.address(plane, 0), 0..len)
    }

    pub fn engine_marker_len(&self) -> usize {
        2
    }

    /// Moves columns of the `page` of `row` in as many pieces as the controller needs.
    fn move_page(
        &mut self,
        row: u32,
        page: &mut [u8],
        columns: Range<usize>,
        write: bool,
    ) -> Result {
        let [read, _, update] = self.cache_ops()?;
        let plane = row / PAGES_PER_BLOCK % self.board.config.part.planes;
        let mut column = columns.start;
        for piece in page[columns].chunks_mut(self.board.config.max_transfer) {
            let address = self.address(plane, column);
            column += piece.len();
            match write {
                true => self.board.transfer(&update, address, Data::Write(piece))?,
                false => self.board.transfer(&read, address, Data::Read(piece))?,
            }
        }
        Ok(())
    }

    pub fn engine_read(
        &mut self,
        row: u32,
        columns: Range<usize>,
        ecc: bool,
        start: usize,
    ) -> Result<PageStatus> {
        let part = self.board.config.part;
        let mut page = vec![0xff; part.raw_page_size()];
        let first = match !ecc && columns.start >= part.page_size {
            true => part.page_size,
            false => 0,
        };
        self.move_page(row, &mut page, first..part.raw_page_size(), false)?;
        let status = match ecc {
            true => engine::correct(part, &mut page),
            false => PageStatus::CLEAN,
        };
        self.buffer[start..][first..page.len()].copy_from_slice(&page[first..]);
        Ok(status)
    }

    pub fn engine_program(&mut self, row: u32, _columns: Range<usize>, ecc: bool) -> Result {
        let part = self.board.config.part;
        let mut page = self.buffer[..part.raw_page_size()].to_vec();
        if ecc {
            engine::protect(part, &mut page);
        }
        self.move_page(row, &mut page, 0..part.raw_page_size(), true)?;
        let program = Op {
            address_bytes: 3,
            ..feature(0x10)
        };
        self.command(&program, row)
    }

    pub fn error(&self, message: Arguments<'_>) {
        self.board.log.borrow_mut().push_str(&message.to_string());
    }

    pub fn warn(&self, message: Arguments<'_>) {
        self.error(message);
    }

    pub fn notice(&self, _message: Arguments<'_>) {}

    pub fn info(&self, _message: Arguments<'_>) {}
}
