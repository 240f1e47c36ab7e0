// Starts a worker from a module that the page has compiled, so that a restart costs no download
// and no compilation. The program's `main` then takes over the messages.

self.onmessage = async (
  /** @type {MessageEvent<[string, WebAssembly.Module, boolean]>} */ event,
) => {
  const [bindings, module, isPages] = event.data;
  if (!isPages) {
    importScripts(bindings);
    // @ts-expect-error -- The bindings define it.
    wasm_bindgen.initSync({ module });
    return;
  }
  // The page's own bindings are an ES module, and orders may come while that loads.
  /** @type {MessageEvent[]} */
  const early = [];
  self.onmessage = (order) => early.push(order);
  (await import(bindings)).initSync({ module });
  for (const order of early) self.onmessage(order);
};

// Unlike other errors, one in an async function would not reach the page.
self.onunhandledrejection = (event) => reportError(event.reason);
