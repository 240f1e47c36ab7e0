//! How the page was delivered. `public/start.js` is the other side of this.

use js_sys::Promise;
use leptos::prelude::{document, window};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = pmuplan)]
extern "C" {
    /// Fetches and compiles a program, unless that has been done.
    pub fn load(program: &str) -> Promise;

    /// Gives a worker that runs the program, and takes orders at once.
    pub fn spawn(program: &str) -> Promise;

    #[wasm_bindgen(thread_local_v2, js_name = outdated)]
    static OUTDATED: Promise;

    #[wasm_bindgen(thread_local_v2, js_name = isOneFile)]
    static IS_ONE_FILE: bool;
}

/// Settles once a program is missing because the host has another build by now.
pub fn outdated() -> Promise {
    OUTDATED.with(Clone::clone)
}

/// Whether this is `pmuplan.html`, which has no other files beside it.
pub fn is_one_file() -> bool {
    IS_ONE_FILE.with(|&is_one| is_one)
}

pub fn is_on_disk() -> bool {
    window().location().protocol().is_ok_and(|protocol| protocol == "file:")
}

/// Whether it is in another page's frame, and shares that page's wheel and history.
pub fn is_framed() -> bool {
    document().document_element().is_some_and(|root| root.has_attribute("data-framed"))
}

/// The address of the product's icon.
pub fn icon() -> Option<String> {
    document().query_selector("link[rel=icon]").ok()??.get_attribute("href")
}
