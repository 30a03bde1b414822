// Loaded before a command, with --import: prints on its way out what the process used. Linux only.
import { readFileSync, writeSync } from "node:fs";

const figure = (file, name) =>
  Number(new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync(`/proc/self/${file}`, "utf8"))[1]);

process.on("exit", () => {
  const used = {
    seconds: performance.now() / 1000,
    bytesRead: figure("io", "rchar"),
    peakBytes: 1024 * figure("status", "VmHWM"),
  };
  writeSync(2, `${JSON.stringify(used)}\n`);
});
