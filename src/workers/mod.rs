//! The worker's side of the [protocol](crate::protocol), shared by all workers.

mod decomposing;
mod estimating;
pub mod explaining;
mod filed;
pub mod solving;
pub mod starter;

use std::sync::Arc;

use js_sys::Array;
use pmuplan_engine::Feeder;
use pmuplan_engine::scenario::{FeederChoice, Scenario};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

use crate::protocol::Reply;

/// A value to send, or why the order was refused.
pub type Answer = Result<JsValue, Failure>;
pub type Failure = Box<dyn std::error::Error>;

/// Answers each order, given with its attachment, for as long as the worker lives.
pub fn serve<Order: DeserializeOwned>(mut answer: impl FnMut(Order, JsValue) -> Answer + 'static) {
    std::panic::set_hook(Box::new(|panic| post(Reply::Crashed, &panic.to_string().into())));
    let on_message = Closure::<dyn FnMut(MessageEvent)>::new(move |event: MessageEvent| {
        let message: Array = event.data().unchecked_into();
        let order = serde_json::from_str(&message.get(0).as_string().unwrap_or_default());
        match order.map_err(Into::into).and_then(|order| answer(order, message.get(1))) {
            Ok(value) => post(Reply::Done, &value),
            Err(error) => post(Reply::Refused, &error.to_string().into()),
        }
    });
    scope().set_onmessage(Some(on_message.into_js_value().unchecked_ref()));
}

/// From the JSON that comes with an order when the feeder has changed.
pub fn load_feeder(json: &str) -> Result<Arc<Feeder>, Failure> {
    let choice: FeederChoice = serde_json::from_str(json)?;
    Ok(Scenario::new(choice).load_feeder()?)
}

pub fn encode(value: &impl Serialize) -> JsValue {
    serde_wasm_bindgen::to_value(value).expect("answers are plain data")
}

/// Sends the answer so far.
pub fn report(progress: &impl Serialize) {
    post(Reply::Progress, &encode(progress));
}

fn post(reply: Reply, value: &JsValue) {
    scope().post_message(&Array::of2(&encode(&reply), value)).expect("answers are plain data");
}

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}
