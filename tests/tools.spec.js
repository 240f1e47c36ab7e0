// The installer of the makers' releases, against a mirror that serves a stand-in for Trunk.

import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "@playwright/test";
import { serve } from "./server.js";

const run = promisify(execFile);

test("a prebuilt tool is used only if it has the pinned checksum", async () => {
  const cwd = test.info().outputPath();
  cpSync(new URL("../scripts", import.meta.url), `${cwd}/scripts`, { recursive: true });
  const list = `${cwd}/scripts/prebuilt.sha256`;
  const pinned = readFileSync(list, "utf8");
  const version = /trunk\/releases\/download\/v([\d.]+)/.exec(pinned)?.[1];
  writeFileSync(`${cwd}/trunk`, `#!/bin/sh\necho trunk ${version}`, { mode: 0o755 });
  await run("tar", ["-czf", "trunk.tar.gz", "trunk"], { cwd });
  const archive = readFileSync(`${cwd}/trunk.tar.gz`);
  const paths = pinned.match(/\S+\.tar\.gz/g) ?? [];
  const mirror = await serve(cwd, { pages: Object.fromEntries(paths.map((at) => [at, archive])) });

  const env = { ...process.env, XDG_CACHE_HOME: cwd, PMUPLAN_PREBUILT: mirror.url.slice(0, -1) };
  const command = 'source scripts/tools.sh; from_makers trunk "$TRUNK_VERSION"';
  const install = () => run("bash", ["-c", command], { cwd, env });
  const installed = `${cwd}/pmuplan/tools/bin/trunk`;
  await expect(install()).rejects.toThrow("does not have the checksum");
  expect(existsSync(installed)).toBe(false);

  const sum = createHash("sha256").update(archive).digest("hex");
  writeFileSync(list, pinned.replace(/^\w+/gm, sum));
  await install();
  expect((await run(installed)).stdout).toBe(`trunk ${version}\n`);
  mirror.close();
});
