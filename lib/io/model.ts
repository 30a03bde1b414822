import { readFile } from "node:fs/promises";
import { RpcaError } from "../errors";
import { fromJson, type ModelData } from "../model/format";
import { accessing } from "./files";

export async function readModel(path: string): Promise<ModelData> {
  const text = await accessing(path, "read", () => readFile(path, "utf8"));
  try {
    return fromJson(text);
  } catch (error) {
    throw error instanceof RpcaError
      ? new RpcaError(error.code, `${path}: ${error.message}`)
      : error;
  }
}
