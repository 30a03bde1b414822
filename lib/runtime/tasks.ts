// What a pooled worker can run. Jobs and outcomes are plain data.
import { runJob } from "../decompose/run";
import { runPcaJob } from "../subspace/run";

export const TASKS = { decompose: runJob, pca: runPcaJob };

export type TaskName = keyof typeof TASKS;
export type JobOf<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type OutcomeOf<Name extends TaskName> = ReturnType<(typeof TASKS)[Name]>;
