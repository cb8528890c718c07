// SPDX-License-Identifier: GPL-2.0

//! Errors, vectors and macros.

pub use core::format_args as fmt;
use core::{
    convert::Infallible,
    num::TryFromIntError,
    ops::{
        Deref,
        DerefMut, //
    }, //
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error(&'static str);

pub type Result<T = (), E = Error> = core::result::Result<T, E>;

macro_rules! errors {
    ($($name:ident)*) => { $(pub const $name: Error = Error(stringify!($name));)* };
}

errors!(EAGAIN EBADMSG EEXIST EINVAL EIO ENODATA ENODEV ENXIO EOPNOTSUPP EPERM EROFS ETIMEDOUT);

impl From<TryFromIntError> for Error {
    fn from(_: TryFromIntError) -> Self {
        EINVAL
    }
}

impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

pub struct Flags;

pub const GFP_KERNEL: Flags = Flags;

pub struct KVec<T>(Vec<T>);

pub type KVVec<T> = KVec<T>;

impl<T> KVec<T> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn with_capacity(capacity: usize, _: Flags) -> Result<Self> {
        Ok(Self(Vec::with_capacity(capacity)))
    }

    pub fn zeroed(len: usize, _: Flags) -> Result<Self>
    where
        T: Clone + Default,
    {
        Ok(Self(vec![T::default(); len]))
    }

    pub fn push(&mut self, value: T, _: Flags) -> Result {
        self.0.push(value);
        Ok(())
    }

    pub fn push_within_capacity(&mut self, value: T) -> Result {
        self.push(value, GFP_KERNEL)
    }
}

impl<T> Deref for KVec<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for KVec<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
