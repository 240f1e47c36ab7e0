//! The WebAssembly programs that workers run.

use std::cell::Cell;

use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::Worker;

use crate::browser::host;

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
            _ = host::load(self.name());
        }
    }

    /// A worker that runs this program, and takes orders at once.
    pub async fn spawn(self) -> Result<Worker, JsValue> {
        Ok(JsFuture::from(host::spawn(self.name())).await?.unchecked_into())
    }

    fn name(self) -> &'static str {
        match self {
            Self::Starter => "page",
            Self::Solver => "solver",
            Self::Experimenter => "experimenter",
            Self::Reader => "reader",
        }
    }
}
