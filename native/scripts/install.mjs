// The package's install step: builds the addon unless a prebuilt one loads. It never touches the system.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { advice, BUILD_NEEDS, buildAddon, PREBUILD, root, run, unmet } from "./toolchain.mjs";

function install() {
  const wantsSource = ["true", "robust-pca"].includes(process.env.npm_config_build_from_source);
  const probe = ["-e", "require(process.argv[1])", join(root, PREBUILD)];
  if (!wantsSource && run(process.execPath, probe, { stdio: "ignore" })) return true;

  const missing = unmet(BUILD_NEEDS);
  if (missing.length === 0) return buildAddon();
  console.error(advice(missing));
  // In a clone, `npm test` and `npm run demo` finish the set-up, so `npm install` must get through.
  return existsSync(new URL("setup.mjs", import.meta.url));
}

process.exitCode = install() ? 0 : 1;
