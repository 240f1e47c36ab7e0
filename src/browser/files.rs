//! The files that the user picks, drops or pastes.

use js_sys::{Array, Function, Promise, Reflect};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Blob, DataTransfer, FileList, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry,
};

/// A dropped folder is read no further than this.
const MAX_ENTRIES: usize = 20_000;

#[derive(Clone)]
pub struct Upload {
    /// With `/` between folders.
    pub path: String,
    pub content: Blob,
}

pub fn pasted(text: &str) -> Vec<Upload> {
    vec![Upload { path: "Pasted table".into(), content: super::download::blob(text, "text/plain") }]
}

/// From a picker of files or of a folder.
pub fn picked(files: Option<FileList>) -> Vec<Upload> {
    let files =
        files.iter().flat_map(|list| (0..list.length()).filter_map(|index| list.get(index)));
    files
        .map(|file| {
            let path = Reflect::get(&file, &"webkitRelativePath".into()).ok();
            let path = path.and_then(|path| path.as_string()).filter(|path| !path.is_empty());
            Upload { path: path.unwrap_or_else(|| file.name()), content: file.into() }
        })
        .collect()
}

/// A drop can be read only during its event, so this takes hold of it before the first wait.
pub fn dropped(drop: &DataTransfer) -> impl Future<Output = Result<Vec<Upload>, String>> + use<> {
    let items = drop.items();
    let entries: Vec<FileSystemEntry> = (0..items.length())
        .filter_map(|index| items.get(index)?.webkit_get_as_entry().ok()?)
        .collect();
    let plain = picked(drop.files());
    async move {
        if !entries.iter().any(FileSystemEntry::is_directory) {
            return Ok(plain);
        }
        let unreadable = || "The browser could not read that folder.".to_owned();
        walk(entries).await.map_err(|error| error.as_string().unwrap_or_else(unreadable))
    }
}

async fn walk(mut waiting: Vec<FileSystemEntry>) -> Result<Vec<Upload>, JsValue> {
    let (mut uploads, mut seen) = (Vec::new(), 0);
    while let Some(entry) = waiting.pop() {
        if entry.is_file() {
            let file: &FileSystemFileEntry = entry.unchecked_ref();
            let content =
                promised(&|done, failed| file.file_with_callback_and_callback(done, failed));
            uploads
                .push(Upload { path: entry.full_path(), content: content.await?.unchecked_into() });
        } else if !entry.name().starts_with('.') {
            let reader = entry.unchecked_ref::<FileSystemDirectoryEntry>().create_reader();
            // A folder comes in batches, and ends with an empty one.
            loop {
                let read = |done: &_, failed: &_| {
                    _ = reader.read_entries_with_callback_and_callback(done, failed)
                };
                let batch: Array = promised(&read).await?.unchecked_into();
                if batch.length() == 0 {
                    break;
                }
                seen += batch.length() as usize;
                if seen > MAX_ENTRIES {
                    return Err(format!("That folder holds more than {MAX_ENTRIES} files.").into());
                }
                waiting.extend(batch.iter().map(JsCast::unchecked_into));
            }
        }
    }
    Ok(uploads)
}

fn promised(start: &dyn Fn(&Function, &Function)) -> JsFuture {
    Promise::new(&mut |done, failed| start(&done, &failed)).into()
}
