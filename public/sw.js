// Keeps one whole build of the page for use offline. A new build is fetched and checked in the
// background, and takes over when the user asks for it or has closed every tab of the old one.
// scripts/stamp fills in BUILD and FILES.

const BUILD = "UNSTAMPED_BUILD";
/** @type {Record<string, string>} The SHA-256 of each file. */
// prettier-ignore
const FILES = { /* unstamped files */ };

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const { scope } = worker.registration;
// One origin may hold several copies of the site, each under its own path.
const PREFIX = `pmuplan ${scope} `;
const CACHE = PREFIX + BUILD;

/** @param {Response} response */
async function sha256(response) {
  const digest = await crypto.subtle.digest("SHA-256", await response.arrayBuffer());
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * Fetches a file of this build, from the browser's cache if that has the right one.
 * @param {string} name
 */
async function fetchChecked(name) {
  for (const cache of /** @type {const} */ (["force-cache", "reload"])) {
    const response = await fetch(name, { cache });
    const copy = response.clone();
    // Hosts may add to the HTML, so it is known by its stamp.
    const right =
      name in FILES ? (await sha256(copy)) === FILES[name] : (await copy.text()).includes(BUILD);
    // A copy, because browsers refuse a page from the cache that came by a redirect.
    if (response.ok && right) return new Response(response.body, { headers: response.headers });
  }
  throw new Error(`${name} is not of build ${BUILD}`);
}

async function install() {
  const names = ["./", ...Object.keys(FILES)];
  const responses = await Promise.all(names.map(fetchChecked));
  const cache = await caches.open(CACHE);
  await Promise.all(names.map((name, index) => cache.put(name, responses[index])));
}

async function activate() {
  const old = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(old.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** @param {Request} request */
async function respond(request) {
  const path = request.url.split(/[?#]/)[0];
  const kept = await caches.match(path === `${scope}index.html` ? scope : path, {
    cacheName: CACHE,
    ignoreVary: true,
  });
  return kept ?? fetch(request);
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("message", () => worker.skipWaiting());
worker.addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(respond(event.request));
});
