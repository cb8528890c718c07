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

/// Sparse storage: a block that was never written costs one empty vector.
pub struct Memory {
    part: &'static Part,
    groups: KVVec<KVec<Entry>>,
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
        Ok(Self { part, groups })
    }

    fn entry(&mut self, record: Record) -> Option<&mut Entry> {
        let index = record.index(self.part);
        let entry = self.groups.get_mut(index / GROUP)?.get_mut(index % GROUP)?;
        (!entry.head.is_empty()).then_some(entry)
    }

    fn insert(&mut self, record: Record, bytes: &[u8]) -> Result {
        let flags = GFP_KERNEL | __GFP_NOWARN;
        let index = record.index(self.part);
        let group = self.groups.get_mut(index / GROUP).ok_or(ERANGE)?;
        if group.is_empty() {
            group.reserve(GROUP, flags)?;
            for _ in 0..GROUP {
                group.push(Entry::default(), flags)?;
            }
        }
        let (head, tail) = bytes.split_at(1 << bytes.len().checked_ilog2().ok_or(EINVAL)?);
        let copy = |bytes: &[u8]| -> Result<KVec<u8>> {
            let mut vec = KVec::<u8>::with_capacity(bytes.len(), flags)?;
            // `extend_from_slice()` clones a byte at a time.
            // SAFETY: The new vector has room for `bytes`, cannot overlap them, and is
            // initialised up to its new length by the copy.
            unsafe {
                core::ptr::copy_nonoverlapping(bytes.as_ptr(), vec.as_mut_ptr(), bytes.len());
                vec.inc_len(bytes.len());
            }
            Ok(vec)
        };
        group[index % GROUP] = Entry {
            head: copy(head)?,
            tail: copy(tail)?,
        };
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
