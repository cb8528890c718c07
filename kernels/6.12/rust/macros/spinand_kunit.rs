// SPDX-License-Identifier: GPL-2.0

//! `#[kunit_tests]`, as far as the SPI NAND driver's tests use it.

use proc_macro::{
    Group,
    TokenStream,
    TokenTree, //
};

/// Takes `#[test]` off the functions of a module, and names them to `spinand_kunit_suite!`.
pub(crate) fn expand(suite: TokenStream, module: TokenStream) -> TokenStream {
    let mut module: Vec<_> = module.into_iter().collect();
    let Some(TokenTree::Group(body)) = module.pop() else {
        panic!("`#[kunit_tests]` takes an inline module");
    };

    let (mut items, mut tests, mut marked) = (Vec::<TokenTree>::new(), String::new(), false);
    for token in body.stream() {
        let text = token.to_string();
        match items.last().map(TokenTree::to_string).as_deref() {
            Some("#") if text == "[test]" => {
                items.pop();
                marked = true;
                continue;
            }
            Some("fn") if marked => {
                tests = format!("{tests} {text}");
                marked = false;
            }
            _ => (),
        }
        items.push(token);
    }

    // Only this expansion can shadow the standard assertions, so that they report to KUnit.
    let mut stream: TokenStream = format!(
        r#"#[allow(unused_macros)]
        macro_rules! assert {{
            ($holds:expr $(,)?) => {{ ::kernel::kunit_assert!("{suite}", "{suite}", 0, $holds) }};
        }}
        #[allow(unused_macros)]
        macro_rules! assert_eq {{
            ($left:expr, $right:expr $(,)?) => {{ assert!($left == $right) }};
        }}
        ::kernel::spinand_kunit_suite!("{suite}" {tests});"#
    )
    .parse()
    .expect("the suite's name is an identifier");
    stream.extend(items);
    module.push(Group::new(body.delimiter(), stream).into());
    module.into_iter().collect()
}
