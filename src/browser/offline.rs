//! Installs the service worker, `public/sw.js`, and notices new versions of the page.

use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{Event, ServiceWorker, ServiceWorkerRegistration};

use super::listen;

/// A new version that has been fetched whole, and waits to take over.
#[derive(Clone)]
pub struct Update(ServiceWorker);

impl Update {
    /// Every open tab then reloads, each with its scenario in its address.
    pub fn apply(&self) {
        _ = self.0.post_message(&JsValue::NULL);
    }
}

pub fn install(update: RwSignal<Option<Update>, LocalStorage>) {
    let workers = window().navigator().service_worker();
    // Pages that came by plain HTTP from another machine have none.
    if workers.is_undefined() {
        return;
    }
    let had_version = std::cell::Cell::new(workers.controller().is_some());
    listen(&workers, "controllerchange", move |_: Event| {
        if had_version.replace(true) {
            _ = window().location().reload();
        }
    });
    spawn_local(async move {
        let Ok(registration) = JsFuture::from(workers.register("sw.js")).await else { return };
        let Ok(registration) = registration.dyn_into::<ServiceWorkerRegistration>() else { return };
        let watched = registration.clone();
        let offer = move || update.set(watched.active().and(watched.waiting()).map(Update));
        offer();
        let watched = registration.clone();
        let follow = move || {
            if let Some(worker) = watched.installing() {
                let offer = offer.clone();
                listen(&worker, "statechange", move |_: Event| offer());
            }
        };
        follow();
        listen(&registration, "updatefound", move |_: Event| follow());
    });
}
