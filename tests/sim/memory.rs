// SPDX-License-Identifier: GPL-2.0

//! A chip's storage in kernel memory.

use crate::chip::{
    Part,
    Record,
    Storage,
    StorageFull, //
};
use kernel::{
    alloc::flags::__GFP_NOWARN,
    bindings,
    prelude::*, //
};

/// Records whose entries are allocated together.
const GROUP: usize = 64;

/// A record, or nothing if `head` is empty.
///
/// A page's record is a little over a power of two long. In one piece it would take twice that.
#[derive(Default)]
struct Entry {
    head: KVec<u8>,
    tail: KVec<u8>,
}

impl Entry {
    fn new(len: usize) -> Result<Self> {
        let zeros = |len: usize| -> Result<KVec<u8>> {
            let mut vec = KVec::<u8>::with_capacity(len, GFP_KERNEL | __GFP_NOWARN)?;
            // The safe ways of filling a vector go a byte at a time.
            // SAFETY: The vector has room for `len` bytes, which are initialised before they count.
            unsafe {
                vec.as_mut_ptr().write_bytes(0, len);
                vec.inc_len(len);
            }
            Ok(vec)
        };
        let head = 1 << len.checked_ilog2().ok_or(EINVAL)?;
        Ok(Self {
            head: zeros(head)?,
            tail: zeros(len - head)?,
        })
    }

    fn len(&self) -> usize {
        self.head.len() + self.tail.len()
    }
}

/// Sparse storage: a block that was never written costs one empty vector.
pub struct Memory {
    part: &'static Part,
    groups: KVVec<KVec<Entry>>,
    spare: Entry,
}

/// Runs `f` so that its allocations start no I/O, which could need the very chip that it serves.
fn without_io<T>(f: impl FnOnce() -> T) -> T {
    let task = current!().as_ptr();
    // SAFETY: The current task is valid, and only it writes its `flags`.
    let flags = unsafe { &raw mut (*task).flags };
    // SAFETY: As above. This is `memalloc_noio_save()`.
    let added = unsafe {
        let added = !*flags & bindings::PF_MEMALLOC_NOIO;
        *flags |= added;
        added
    };
    let result = f();
    // SAFETY: As above. This is `memalloc_noio_restore()`.
    unsafe { *flags &= !added };
    result
}

impl Memory {
    pub(crate) fn new(part: &'static Part) -> Result<Self> {
        let count = Record::count(part).div_ceil(GROUP);
        let mut groups = KVVec::with_capacity(count, GFP_KERNEL)?;
        for _ in 0..count {
            groups.push(KVec::new(), GFP_KERNEL)?;
        }
        Ok(Self {
            part,
            groups,
            spare: Entry::default(),
        })
    }

    fn entry(&mut self, record: Record) -> Option<&mut Entry> {
        let index = record.index(self.part);
        let entry = self.groups.get_mut(index / GROUP)?.get_mut(index % GROUP)?;
        (!entry.head.is_empty()).then_some(entry)
    }

    /// Allocates the next page's record now, so that the program itself has less to do.
    pub(crate) fn prepare(&mut self) {
        if self.spare.len() == 0 {
            self.spare = without_io(|| Entry::new(Record::max_len(self.part))).unwrap_or_default();
        }
    }

    fn insert(&mut self, record: Record, bytes: &[u8]) -> Result {
        let index = record.index(self.part);
        let group = self.groups.get_mut(index / GROUP).ok_or(ERANGE)?;
        if group.is_empty() {
            group.reserve(GROUP, GFP_KERNEL | __GFP_NOWARN)?;
            for _ in 0..GROUP {
                group.push_within_capacity(Entry::default())?;
            }
        }
        let entry = &mut group[index % GROUP];
        if entry.len() != bytes.len() {
            *entry = if self.spare.len() == bytes.len() {
                core::mem::take(&mut self.spare)
            } else {
                Entry::new(bytes.len())?
            };
        }
        let (head, tail) = bytes.split_at(entry.head.len());
        entry.head.copy_from_slice(head);
        entry.tail.copy_from_slice(tail);
        Ok(())
    }
}

impl Storage for Memory {
    fn read(&mut self, record: Record, bytes: &mut [u8]) -> bool {
        let Some(entry) = self.entry(record) else {
            return false;
        };
        let (head, tail) = bytes.split_at_mut(entry.head.len());
        head.copy_from_slice(&entry.head);
        tail.copy_from_slice(&entry.tail);
        true
    }

    fn write(&mut self, record: Record, bytes: &[u8]) -> Result<(), StorageFull> {
        without_io(|| self.insert(record, bytes)).map_err(|_| StorageFull)
    }

    fn remove(&mut self, record: Record) -> bool {
        self.entry(record).map(core::mem::take).is_some()
    }

    fn clear(&mut self) {
        self.groups.fill_with(KVec::new);
    }
}
