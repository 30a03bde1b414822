// Builds prebuilds/<platform>-<arch>/, a binary that needs no BLAS on the machine that runs it.
// `npm pack` runs this. It is not published.
import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildEnvironment, isStale, nativeSources, PREBUILD, root, run } from "./toolchain.mjs";

/** Debian's notice covers OpenBLAS and the LAPACK inside it. */
const LICENCE = process.env.OPENBLAS_LICENCE ?? "/usr/share/doc/libopenblas0-pthread/copyright";
const linksOpenBlas = process.platform === "linux";

function prebuild(folder) {
  // prebuildify empties build/, which holds the addon that this clone runs on.
  for (const name of ["native", "binding.gyp", "package.json"]) {
    cpSync(join(root, name), join(folder, name), { recursive: true });
  }
  symlinkSync(join(root, "node_modules"), join(folder, "node_modules"));
  const flags = ["--napi", "--strip", "--target", process.versions.node, "--out", root];
  return run(join(root, "node_modules/.bin/prebuildify"), flags, {
    cwd: folder,
    env: { ...buildEnvironment(), GYP_DEFINES: "self_contained=1" },
    stdio: ["ignore", 2, 2],
  });
}

if (linksOpenBlas && !existsSync(LICENCE)) {
  console.error(
    `OpenBLAS's licence must ship with it: set OPENBLAS_LICENCE, as ${LICENCE} is missing.`,
  );
  process.exit(1);
}
if (isStale(PREBUILD, ["binding.gyp", ...nativeSources()])) {
  console.error(`Building ${PREBUILD}`);
  const folder = mkdtempSync(join(tmpdir(), "rpca-prebuild-"));
  process.exitCode = prebuild(folder) ? 0 : 1;
  rmSync(folder, { recursive: true });
}
if (linksOpenBlas) cpSync(LICENCE, join(root, "prebuilds/LICENSE-OpenBLAS"), { dereference: true });
