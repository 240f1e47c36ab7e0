//! Installs the service worker, `public/sw.js`, and notices new versions of the page.

use js_sys::Reflect;
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{Event, ServiceWorker, ServiceWorkerContainer, ServiceWorkerRegistration};

use super::{host, listen};

/// A new version, with the service worker that has fetched it whole if there is one.
#[derive(Clone)]
pub struct Update(Option<ServiceWorker>);

impl Update {
    /// The tabs of the old version then reload, each with its scenario in its address.
    pub fn apply(&self) {
        _ = match &self.0 {
            Some(worker) => worker.post_message(&JsValue::NULL),
            None => window().location().reload(),
        };
    }
}

pub fn install(update: RwSignal<Option<Update>, LocalStorage>) {
    if host::is_one_file() {
        return;
    }
    spawn_local(async move {
        _ = JsFuture::from(host::outdated()).await;
        update.write().get_or_insert(Update(None));
    });
    // A page that came by plain HTTP from another machine has none, and a sandbox refuses them.
    let workers = Reflect::get(&window().navigator(), &"serviceWorker".into()).ok();
    let Some(workers) = workers.filter(JsValue::is_object) else { return };
    let workers: ServiceWorkerContainer = workers.unchecked_into();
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
        // After a hard reload the page has no controller, and is the new version already.
        let offer = move || {
            if let Some(waiting) = workers.controller().and(watched.waiting()) {
                update.set(Some(Update(Some(waiting))));
            }
        };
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
