// SPDX-License-Identifier: GPL-2.0

//! Stand-ins for the kernel's procedural macros.

use proc_macro::{
    Delimiter,
    Group,
    Ident,
    Span,
    TokenStream,
    TokenTree, //
};

fn pasted(tree: TokenTree) -> TokenTree {
    let TokenTree::Group(group) = tree else {
        return tree;
    };
    let text = group.stream().to_string();
    if group.delimiter() == Delimiter::Bracket && text.starts_with('<') {
        let name = text.replace(['<', '>', ' '], "");
        return Ident::new(&name, Span::call_site()).into();
    }
    Group::new(group.delimiter(), paste(group.stream())).into()
}

/// Joins each `[<a b>]` into one identifier.
#[proc_macro]
pub fn paste(input: TokenStream) -> TokenStream {
    input.into_iter().map(pasted).collect()
}
