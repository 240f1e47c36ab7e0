// Starts a worker from a module that the page has compiled, so that a restart costs no download
// and no compilation. The program's `main` then takes over the messages.

self.onmessage = (/** @type {MessageEvent<[string, WebAssembly.Module]>} */ event) => {
  const [bindings, module] = event.data;
  importScripts(bindings);
  // @ts-expect-error -- The bindings define it.
  wasm_bindgen.initSync({ module });
};
