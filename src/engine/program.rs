//! The WebAssembly programs that workers run. Each is fetched and compiled once.

use std::cell::{Cell, RefCell};

use js_sys::{Array, Promise, WebAssembly};
use leptos::prelude::window;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, future_to_promise, spawn_local};
use web_sys::{Response, Worker};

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
        let (module, bindings) = (self.module().await?, versioned(&format!("{}.js", self.name())));
        let worker = Worker::new(&versioned("worker.js"))?;
        worker.post_message(&Array::of2(&bindings.into(), &module))?;
        Ok(worker)
    }

    fn name(self) -> &'static str {
        ["starter", "solver", "experimenter", "reader"][self as usize]
    }

    async fn module(self) -> Result<JsValue, JsValue> {
        let module = MODULES.with(|modules| {
            let compile =
                || future_to_promise(compile(versioned(&format!("{}_bg.wasm", self.name()))));
            modules[self as usize].borrow_mut().get_or_insert_with(compile).clone()
        });
        // A download that failed is tried again next time.
        let forget = |_: &JsValue| _ = MODULES.with(|modules| modules[self as usize].take());
        JsFuture::from(module).await.inspect_err(forget)
    }
}

/// Not by streaming, which fails on hosts that do not know WebAssembly's media type.
async fn compile(address: String) -> Result<JsValue, JsValue> {
    let response: Response =
        JsFuture::from(window().fetch_with_str(&address)).await?.unchecked_into();
    let bytes = JsFuture::from(response.array_buffer()?).await?;
    JsFuture::from(WebAssembly::compile(&bytes)).await
}
