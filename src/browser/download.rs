//! Saves what the page makes as files.

use std::time::Duration;

use js_sys::{Array, Promise};
use leptos::prelude::{document, set_timeout};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Blob, BlobPropertyBag, CanvasRenderingContext2d, HtmlAnchorElement, HtmlCanvasElement,
    HtmlImageElement, Url,
};

/// Pixels of a PNG to each of its SVG, for print and for sharp screens.
const PNG_SCALE: u32 = 2;

pub fn blob(text: &str, media_type: &str) -> Blob {
    let options = BlobPropertyBag::new();
    options.set_type(media_type);
    Blob::new_with_str_sequence_and_options(&Array::of1(&text.into()), &options)
        .expect("text makes a blob")
}

/// A file name made of the letters and digits of `title`.
pub fn file_name(title: &str, ending: &str) -> String {
    let words: Vec<_> =
        title.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
    format!("{}{ending}", words.join("-"))
}

pub fn svg(name: &str, svg: &str) {
    save(name, &blob(svg, "image/svg+xml"));
}

/// The byte-order mark tells Excel that the text is UTF-8.
pub fn csv(name: &str, csv: &str) {
    save(name, &blob(&format!("\u{feff}{}", csv.trim_start_matches('\u{feff}')), "text/csv"));
}

pub fn json(name: &str, json: &str) {
    save(name, &blob(json, "application/json"));
}

pub fn geojson(name: &str, json: &str) {
    save(name, &blob(json, "application/geo+json"));
}

pub async fn png(name: &str, svg: &str) -> Result<(), JsValue> {
    let image = HtmlImageElement::new()?;
    image.set_src(&address_of(&blob(svg, "image/svg+xml"))?);
    JsFuture::from(image.decode()).await?;

    let canvas: HtmlCanvasElement = document().create_element("canvas")?.unchecked_into();
    canvas.set_width(image.natural_width() * PNG_SCALE);
    canvas.set_height(image.natural_height() * PNG_SCALE);
    let context: CanvasRenderingContext2d =
        canvas.get_context("2d")?.ok_or(JsValue::NULL)?.unchecked_into();
    context.scale(PNG_SCALE.into(), PNG_SCALE.into())?;
    context.draw_image_with_html_image_element(&image, 0.0, 0.0)?;
    let encoded = Promise::new(&mut |resolve, reject| {
        if let Err(error) = canvas.to_blob(resolve.unchecked_ref()) {
            _ = reject.call1(&JsValue::NULL, &error);
        }
    });
    save(name, &JsFuture::from(encoded).await?.dyn_into()?);
    Ok(())
}

fn save(name: &str, content: &Blob) {
    if let (Ok(link), Ok(address)) = (document().create_element("a"), address_of(content)) {
        let link: HtmlAnchorElement = link.unchecked_into();
        link.set_href(&address);
        link.set_download(name);
        link.click();
    }
}

/// An address that lasts long enough for the browser to start reading it.
fn address_of(content: &Blob) -> Result<String, JsValue> {
    let address = Url::create_object_url_with_blob(content)?;
    let spent = address.clone();
    set_timeout(move || _ = Url::revoke_object_url(&spent), Duration::from_secs(60));
    Ok(address)
}
