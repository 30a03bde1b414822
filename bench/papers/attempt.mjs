// One timed fit of a large problem, in a process of its own. Only that can be stopped in the middle
// of a step, which at these sizes may take minutes.
import { fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { largeProblem } from "./large-problem.mjs";
import { fitFor, isRecovered } from "./xue.mjs";

const SELF = fileURLToPath(import.meta.url);

/** The seconds that recovery took, or why there are none. Only the fit counts towards `limit`. */
export async function timedAttempt(method, settings, limit) {
  const child = fork(SELF, [JSON.stringify({ method, settings })], { execArgv: [] });
  let [outcome, timer] = ["crashed"];
  const giveUp = () => {
    outcome = `out of time (${limit} s)`;
    child.kill();
  };
  child.on("message", ({ isFitting, result }) => {
    clearTimeout(timer);
    if (isFitting && Number.isFinite(limit)) timer = setTimeout(giveUp, 1000 * limit);
    outcome = result ?? outcome;
  });
  await once(child, "close");
  clearTimeout(timer);
  return outcome;
}

async function attempt({ method, settings }) {
  const tell = (message) => new Promise((resolve) => process.send(message, resolve));
  const problem = largeProblem(settings);
  await tell({ isFitting: true });
  const { fit, seconds } = fitFor(method, settings, problem);
  await tell({ isFitting: false });
  await tell({ result: isRecovered(fit, problem) ? seconds : "did not recover" });
}

if (process.argv[1] === SELF) await attempt(JSON.parse(process.argv[2]));
