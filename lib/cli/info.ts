import { nativeInfo } from "../linalg/addon";
import { threads } from "../linalg/threads";
import { version } from "./program";
import { printFacts } from "./terminal";

export function infoCommand({ json }: { json?: boolean }): void {
  const info = {
    version: version(),
    node: process.version,
    platform: `${process.platform}-${process.arch}`,
    ...nativeInfo(),
    threads: threads(),
  };
  if (json) console.log(JSON.stringify(info, null, 2));
  else printFacts(Object.entries(info).map(([name, value]) => [name, String(value)]));
}
