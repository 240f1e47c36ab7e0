// A plain static server for the built site. It serves under a sub-path, and compresses.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { basename, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

export const SITE = process.env.SITE ?? fileURLToPath(new URL("../dist", import.meta.url));
const PATH = "/some/where/";
const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * `sent` lists each response with its size on the wire. With `redirect`, the folder's address leads
 * to index.html. `pages` are further files, by name.
 */
export async function serve(
  folder = SITE,
  { compress = false, redirect = false, headers = {}, pages = {} } = {},
) {
  /** @type {{ name: string, bytes: number }[]} */
  const sent = [];
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url ?? "", "http://localhost");
    if (redirect && pathname === PATH)
      return void response.writeHead(302, { Location: "index.html" }).end();
    const name = pathname.slice(PATH.length) || "index.html";
    const file = pages[name] ?? (await readFile(join(folder, name)).catch(() => null));
    if (!file || !pathname.startsWith(PATH)) return void response.writeHead(404).end();
    const body = compress ? gzipSync(file) : file;
    sent.push({ name: basename(name), bytes: body.length });
    response.setHeader("Content-Type", TYPES[extname(name)] ?? "application/octet-stream");
    response.setHeader("Cache-Control", "no-cache");
    if (compress) response.setHeader("Content-Encoding", "gzip");
    response.writeHead(200, headers).end(body);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", () => listening(null)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { url: `http://127.0.0.1:${port}${PATH}`, sent, close };
}
