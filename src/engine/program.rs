//! The WebAssembly programs that workers run. Each is fetched and compiled once.

use std::cell::RefCell;

use js_sys::{Array, Promise, WebAssembly};
use leptos::prelude::window;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, future_to_promise};
use web_sys::{Response, Worker};

use crate::browser::versioned;

#[derive(Clone, Copy)]
pub(super) enum Program {
    Solver,
    Reader,
    Experimenter,
}

thread_local! {
    static MODULES: [RefCell<Option<Promise>>; 3] = Default::default();
}

impl Program {
    /// A worker that runs this program, and takes orders at once.
    pub async fn spawn(self) -> Result<Worker, JsValue> {
        let name = ["solver", "reader", "experimenter"][self as usize];
        let module = MODULES.with(|modules| {
            let compile = || future_to_promise(compile(versioned(&format!("{name}_bg.wasm"))));
            modules[self as usize].borrow_mut().get_or_insert_with(compile).clone()
        });
        // A download that failed is tried again next time.
        let forget = |_: &JsValue| _ = MODULES.with(|modules| modules[self as usize].take());
        let module = JsFuture::from(module).await.inspect_err(forget)?;
        let worker = Worker::new(&versioned("worker.js"))?;
        worker.post_message(&Array::of2(&versioned(&format!("{name}.js")).into(), &module))?;
        Ok(worker)
    }
}

/// Not by streaming, which fails on hosts that do not know WebAssembly's media type.
async fn compile(address: String) -> Result<JsValue, JsValue> {
    let response: Response =
        JsFuture::from(window().fetch_with_str(&address)).await?.unchecked_into();
    let bytes = JsFuture::from(response.array_buffer()?).await?;
    JsFuture::from(WebAssembly::compile(&bytes)).await
}
