// Loads the page's programs, and says on the splash what stands in the way. scripts/stamp puts the
// page's own bindings before this, as the function `pageBindings`.

(() => {
  const root = document.documentElement;
  const splash = /** @type {HTMLElement} */ (document.getElementById("splash"));
  // Only pmuplan.html carries its programs.
  const isOneFile = document.getElementById("page_bg.wasm") !== null;
  const OLD = "Chrome 123, Firefox 120, Safari 17.5 and later versions have it.";
  /** A module of one function, which makes a vector. */
  const SIMD = "AGFzbQEAAAABBQFgAAF7AwIBAAoIAQYAQQD9Dws=";

  /** @param {string} base64 */
  function decode(base64) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    return bytes;
  }

  /** @param {string} source */
  const scriptAddress = (source) =>
    URL.createObjectURL(new Blob([source], { type: "text/javascript" }));

  /** @param {string} directive */
  const notAllowed = (directive) =>
    new Error(`This site's Content-Security-Policy must allow ${directive}.`);

  function checkBrowser() {
    if (location.protocol === "file:" && !isOneFile)
      throw new Error("This file needs a web server. From the disk, open pmuplan.html beside it.");
    if (typeof WebAssembly !== "object")
      throw new Error("This browser has no WebAssembly, or it is turned off.");
    if (!CSS.supports("color", "light-dark(red, red)"))
      throw new Error(`This browser lacks the CSS function light-dark(). ${OLD}`);
    if (!WebAssembly.validate(decode(SIMD)))
      throw new Error(`This browser lacks WebAssembly SIMD. ${OLD}`);
  }

  async function checkPolicy() {
    await WebAssembly.compile(decode(SIMD)).catch(() => {
      throw notAllowed("script-src 'wasm-unsafe-eval'");
    });
    splash.setAttribute("style", "--allowed: yes");
    if (!splash.style.getPropertyValue("--allowed")) throw notAllowed("style-src 'unsafe-inline'");
    await new Promise((started, failed) => {
      const worker = new Worker(scriptAddress("postMessage(0); close()"));
      worker.onmessage = started;
      worker.onerror = failed;
    }).catch(() => {
      throw notAllowed("worker-src blob:");
    });
  }

  /** @type {(outdated: null) => void} */
  let reportOutdated;
  /** Settles once a file is missing because the host has another build by now. */
  const outdated = new Promise((settle) => (reportOutdated = settle));

  async function lookForAnotherBuild() {
    const page = await (await fetch("./", { cache: "reload" })).text();
    const build = /data-build="(\w+)"/.exec(page)?.[1];
    if (build && build !== root.dataset.build) reportOutdated(null);
  }

  /**
   * A file of this build. Each build has its own folder, so no cache or host can give another's.
   * @param {string} name
   */
  async function read(name) {
    if (isOneFile) {
      const packed = new Blob([decode(document.getElementById(name)?.textContent ?? "")]);
      return new Response(packed.stream().pipeThrough(new DecompressionStream("gzip")));
    }
    const response = await fetch(`${root.dataset.build}/${name}`).catch(() => {
      throw new Error(
        `${name} could not be fetched. Check the connection, and that this site's ` +
          "Content-Security-Policy allows connect-src 'self'.",
      );
    });
    // Some hosts answer with their front page for whatever they lack.
    if (response.ok && !response.headers.get("Content-Type")?.includes("html")) return response;
    lookForAnotherBuild().catch(() => {});
    throw new Error(`The server does not have ${name}. Reload, or tell the site's owner.`);
  }

  /** @param {string} program */
  async function compile(program) {
    const response = await read(`${program}_bg.wasm`);
    // Streaming is quicker, but some hosts do not know the media type that it needs.
    return response.headers.get("Content-Type") === "application/wasm"
      ? WebAssembly.compileStreaming(response)
      : WebAssembly.compile(await response.arrayBuffer());
  }

  /** @param {string} program */
  async function fetchProgram(program) {
    const [bindings, module] = await Promise.all([
      program === "page"
        ? `const wasm_bindgen = (${pageBindings})()`
        : read(`${program}.js`).then((response) => response.text()),
      compile(program),
    ]);
    // The first message is the module, whose `main` then takes over the messages.
    const start = "onmessage = ({ data }) => wasm_bindgen.initSync({ module: data })";
    return { script: scriptAddress(`${bindings};\n${start}`), module };
  }

  /** @type {Map<string, ReturnType<typeof fetchProgram>>} */
  const programs = new Map();

  /**
   * Fetches and compiles a program once, so that restarting a worker costs neither.
   * @param {string} name
   */
  function load(name) {
    // The experimenter can do all that the solver can, so the single file does without that.
    const program = isOneFile && name === "solver" ? "experimenter" : name;
    const loading = programs.get(program) ?? fetchProgram(program);
    programs.set(program, loading);
    // A download that failed is tried again next time.
    loading.catch(() => programs.delete(program));
    return loading;
  }

  /** @param {string} program */
  async function spawn(program) {
    const { script, module } = await load(program);
    const worker = new Worker(script);
    worker.postMessage(module);
    return worker;
  }

  async function start() {
    checkBrowser();
    const loading = load("page");
    await checkPolicy();
    await pageBindings()({ module_or_path: (await loading).module });
  }

  /** @param {Error} error */
  function explain(error) {
    const message = document.createElement("p");
    message.setAttribute("role", "alert");
    message.textContent = `pmuplan cannot start. ${error.message}`;
    splash.querySelectorAll("p").forEach((paragraph) => paragraph.remove());
    splash.append(message);
  }

  root.toggleAttribute("data-framed", window !== window.top);
  // src/browser/host.rs is the other side of this.
  Object.assign(window, { pmuplan: { load, spawn, outdated, isOneFile } });
  start().catch(explain);
})();
