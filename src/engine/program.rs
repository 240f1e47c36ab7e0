//! The WebAssembly programs that workers run. Each is fetched and compiled once.

use std::cell::{Cell, RefCell};

use js_sys::{Array, Promise, WebAssembly};
use leptos::prelude::window;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, future_to_promise, spawn_local};
use web_sys::{Response, Url, Worker};

use crate::browser::versioned;

/// Each of the first three can do all that the one before it can.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) enum Program {
    #[default]
    Starter,
    Solver,
    Experimenter,
    Reader,
}

thread_local! {
    static MODULES: [RefCell<Option<Promise>>; 4] = Default::default();
    static SOLVING: Cell<Program> = const { Cell::new(Program::Starter) };
}

impl Program {
    /// The least that can take every order so far.
    pub fn solving() -> Self {
        SOLVING.get()
    }

    /// Unless a greater one has been needed, fetches this and gives it every order from now on.
    pub fn require(self) {
        if self > SOLVING.get() {
            SOLVING.set(self);
            spawn_local(async move { _ = self.module().await });
        }
    }

    /// A worker that runs this program, and takes orders at once.
    pub async fn spawn(self) -> Result<Worker, JsValue> {
        let (program, worker) = (self.module().await?, Worker::new(&versioned("worker.js"))?);
        worker.post_message(&program)?;
        Ok(worker)
    }

    fn name(self) -> &'static str {
        ["starter", "solver", "experimenter", "reader"][self as usize]
    }

    async fn module(self) -> Result<JsValue, JsValue> {
        let module = MODULES.with(|modules| {
            let compile = || future_to_promise(load(self.name()));
            modules[self as usize].borrow_mut().get_or_insert_with(compile).clone()
        });
        // A download that failed is tried again next time.
        let forget = |_: &JsValue| _ = MODULES.with(|modules| modules[self as usize].take());
        JsFuture::from(module).await.inspect_err(forget)
    }
}

/// The address of its bindings and its module, which all its workers share.
async fn load(name: &'static str) -> Result<JsValue, JsValue> {
    let fetch = |file: String| JsFuture::from(window().fetch_with_str(&versioned(&file)));
    let (bindings, code) = (fetch(format!("{name}.js")), fetch(format!("{name}_bg.wasm")));
    // Not by streaming, which fails on hosts that do not know WebAssembly's media type.
    let bytes = JsFuture::from(code.await?.unchecked_into::<Response>().array_buffer()?).await?;
    let module = JsFuture::from(WebAssembly::compile(&bytes)).await?;
    let bindings: Response = bindings.await?.unchecked_into();
    if !bindings.ok() {
        return Err(JsValue::NULL);
    }
    let blob = JsFuture::from(bindings.blob()?).await?;
    let address = Url::create_object_url_with_blob(blob.unchecked_ref())?;
    Ok(Array::of2(&address.into(), &module).into())
}
