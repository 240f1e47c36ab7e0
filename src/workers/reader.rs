//! The worker that opens files. It is apart from the solver so that a first visit need not load it.

use js_sys::{Array, ArrayBuffer, Uint8Array};
use pmuplan_engine::formats::{
    Files, MAX_FILE_BYTES, MemoryFiles, OpenOptions, Opened, Readings, open,
};
use pmuplan_page::workers::{Answer, serve};
use wasm_bindgen::prelude::*;
use web_sys::Blob;

/// Of all the files opened together.
const MAX_TOTAL_BYTES: f64 = (512 << 20) as f64;

#[wasm_bindgen]
extern "C" {
    type FileReaderSync;
    #[wasm_bindgen(constructor)]
    fn new() -> FileReaderSync;
    #[wasm_bindgen(method, catch, js_name = readAsArrayBuffer)]
    fn read(this: &FileReaderSync, blob: &Blob) -> Result<ArrayBuffer, JsValue>;
}

fn main() {
    serve(answer);
}

/// `blobs` holds the content of each path. The answer is the JSON of an `Opened`, or an array with
/// that of `Readings`. Without options, the file can only be a table of readings.
fn answer((paths, options): (Vec<String>, Option<OpenOptions>), blobs: JsValue) -> Answer {
    // One byte past the limit is enough for the engine to refuse a file, should it need that one.
    let head = |blob: JsValue| {
        blob.unchecked_into::<Blob>().slice_with_f64_and_f64(0.0, MAX_FILE_BYTES as f64 + 1.0)
    };
    let blobs: Vec<Blob> = Array::from(&blobs).iter().flat_map(head).collect();
    if blobs.iter().map(Blob::size).sum::<f64>() > MAX_TOTAL_BYTES {
        return Err(
            "These files hold over 512 MB together. Open only the feeder's own files.".into()
        );
    }
    let mut files = MemoryFiles::default();
    for (path, blob) in paths.iter().zip(&blobs) {
        let bytes = (FileReaderSync::new().read(blob))
            .map_err(|_| format!("{path}: the browser could not read it; open it again"))?;
        files.insert(path, Uint8Array::new(&bytes).to_vec());
    }
    let opened = options.map(|options| open(&files, "", &options));
    if let [path] = &paths[..]
        && !matches!(opened, Some(Ok(Opened::Feeder(_) | Opened::Scenario(_))))
        && let Ok(bytes) = files.read(path)
        && (opened.is_none() || Readings::recognises(path, &bytes))
    {
        let json = serde_json::to_string(&Readings::read(path, &bytes)?)?;
        return Ok(Array::of1(&json.into()).into());
    }
    Ok(serde_json::to_string(&opened.ok_or("Open one file of readings at a time.")??)?.into())
}
