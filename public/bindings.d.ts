/** Gives the function that starts the page's module. wasm-bindgen writes its body. */
declare function pageBindings(): (from: { module_or_path: WebAssembly.Module }) => Promise<unknown>;
