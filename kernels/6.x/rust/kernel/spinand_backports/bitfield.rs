// SPDX-License-Identifier: GPL-2.0

//! Registers that consist of flags.

/// Declares a byte with a getter and a `with_` setter for each one-bit field.
#[macro_export]
macro_rules! bitfield {
    ($(#[$meta:meta])* $vis:vis struct $name:ident(u8) {
        $($(#[$doc:meta])* $high:literal : $low:literal $flag:ident => bool;)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $vis struct $name(u8);

        const _: () = ::core::assert!(true $(&& $high == $low)*, "a field has one bit");

        #[allow(dead_code)]
        impl $name {
            $vis const fn from_raw(byte: u8) -> Self {
                Self(byte)
            }

            $vis const fn into_raw(self) -> u8 {
                self.0
            }

            $vis const fn zeroed() -> Self {
                Self(0)
            }

            $($crate::macros::paste! {
                $(#[$doc])*
                $vis fn $flag(self) -> bool {
                    self.0 & (1 << $low) != 0
                }

                $vis fn [<with_ $flag>](self, on: bool) -> Self {
                    Self((self.0 & !(1 << $low)) | (u8::from(on) << $low))
                }
            })*
        }

        impl From<u8> for $name {
            fn from(byte: u8) -> Self {
                Self(byte)
            }
        }

        impl From<$name> for u8 {
            fn from(register: $name) -> Self {
                register.0
            }
        }
    };
}
