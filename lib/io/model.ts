import { readFile } from "node:fs/promises";
import { RpcaError } from "../errors";
import { parseSaved, type SavedModel } from "../model/load";
import { accessing } from "./files";

export async function readModel(path: string): Promise<SavedModel> {
  const text = await accessing(path, "read", () => readFile(path, "utf8"));
  try {
    return parseSaved(text);
  } catch (error) {
    throw error instanceof RpcaError
      ? new RpcaError(error.code, `${path}: ${error.message}`)
      : error;
  }
}
