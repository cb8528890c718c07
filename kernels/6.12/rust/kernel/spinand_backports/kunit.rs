// SPDX-License-Identifier: GPL-2.0

//! What `#[kunit_tests]` expands to.

use crate::str::CStr;
use bindings::{
    kunit,
    kunit_case,
    kunit_suite, //
};
use core::mem::zeroed;

/// What a test may return.
pub trait Outcome {
    /// Whether the test has passed.
    fn passed(&self) -> bool;
}

impl Outcome for () {
    fn passed(&self) -> bool {
        true
    }
}

impl<T, E> Outcome for Result<T, E> {
    fn passed(&self) -> bool {
        self.is_ok()
    }
}

/// What ends a list of tests.
// SAFETY: Zeros are valid for each field.
pub const END: kunit_case = unsafe { zeroed() };

/// Returns an entry for a list of tests.
pub const fn case(name: &'static CStr, run: unsafe extern "C" fn(*mut kunit)) -> kunit_case {
    kunit_case {
        name: name.as_char_ptr(),
        run_case: Some(run),
        ..END
    }
}

/// Returns a suite with that list.
pub const fn suite(name: &str, cases: *mut kunit_case) -> kunit_suite {
    // SAFETY: Zeros are valid for each field.
    let mut suite: kunit_suite = unsafe { zeroed() };
    let (start, _terminator) = suite.name.split_at_mut(255);
    let mut i = 0;
    while i < name.len() {
        start[i] = name.as_bytes()[i];
        i += 1;
    }
    suite.test_cases = cases;
    suite
}

/// Registers these functions as a suite.
#[doc(hidden)]
#[macro_export]
macro_rules! spinand_kunit_suite {
    ($suite:literal $($test:ident)*) => {
        const _: () = {
            use $crate::{bindings, spinand_backports::kunit};

            static mut CASES: [bindings::kunit_case; [$(stringify!($test)),*].len() + 1] = [
                $({
                    extern "C" fn run_case(_: *mut bindings::kunit) {
                        let passed = kunit::Outcome::passed(&self::$test());
                        $crate::kunit_assert!($suite, $suite, 0, passed);
                    }
                    kunit::case($crate::c_str!(stringify!($test)), run_case)
                },)*
                kunit::END,
            ];
            static mut SUITE: bindings::kunit_suite = kunit::suite($suite, (&raw mut CASES).cast());
            #[used(compiler)]
            #[link_section = ".kunit_test_suites"]
            static mut ENTRY: *mut bindings::kunit_suite = &raw mut SUITE;
        };
    };
}
