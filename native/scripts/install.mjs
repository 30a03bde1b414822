// The package's install step: builds the addon, and never touches the system.
import { existsSync } from "node:fs";
import { advice, BUILD_NEEDS, buildAddon, unmet } from "./toolchain.mjs";

const missing = unmet(BUILD_NEEDS);
if (missing.length === 0) {
  process.exitCode = buildAddon() ? 0 : 1;
} else {
  console.error(advice(missing));
  // In a clone, `npm test` and `npm run demo` finish the set-up, so `npm install` must get through.
  const isClone = existsSync(new URL("setup.mjs", import.meta.url));
  process.exitCode = isClone ? 0 : 1;
}
