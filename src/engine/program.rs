//! The WebAssembly programs that workers run. Each is fetched and compiled once.

use std::cell::{Cell, RefCell};

use js_sys::{Array, Promise, WebAssembly};
use leptos::prelude::{document, window};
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

    async fn module(self) -> Result<JsValue, JsValue> {
        let module = MODULES.with(|modules| {
            let compile = || future_to_promise(self.load());
            modules[self as usize].borrow_mut().get_or_insert_with(compile).clone()
        });
        // A download that failed is tried again next time.
        let forget = |_: &JsValue| _ = MODULES.with(|modules| modules[self as usize].take());
        JsFuture::from(module).await.inspect_err(forget)
    }

    /// The address of its bindings, its module, and whether those are the page's own. All its
    /// workers share them.
    async fn load(self) -> Result<JsValue, JsValue> {
        let fetch = |file: &str| JsFuture::from(window().fetch_with_str(file));
        let name = ["", "solver", "experimenter", "reader"][self as usize];
        let (bindings, module) = if self == Self::Starter {
            let link = document().query_selector("link[rel=modulepreload]")?;
            let address = link.and_then(|link| link.get_attribute("href")).unwrap_or_default();
            (fetch(&address), wasm_bindgen::module())
        } else {
            let [bindings, code] =
                [".js", "_bg.wasm"].map(|end| fetch(&versioned(&format!("{name}{end}"))));
            // Not by streaming, which fails on hosts that do not know WebAssembly's media type.
            let bytes = code.await?.unchecked_into::<Response>().array_buffer()?;
            (bindings, JsFuture::from(WebAssembly::compile(&JsFuture::from(bytes).await?)).await?)
        };
        let bindings: Response = bindings.await?.unchecked_into();
        if !bindings.ok() {
            return Err(JsValue::NULL);
        }
        let blob = JsFuture::from(bindings.blob()?).await?;
        let address = Url::create_object_url_with_blob(blob.unchecked_ref())?;
        Ok(Array::of3(&address.into(), &module, &(self == Self::Starter).into()).into())
    }
}
