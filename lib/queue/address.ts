// A Redis URL, and ways to speak of it that leave the password out.
import { messageOf, RpcaError } from "../errors";

export interface Address {
  readonly url: string;
  /** An error about this server. It has no `cause`, since Redis's errors hold their commands. */
  readonly failure: (problem: unknown) => RpcaError;
}

function parse(url: unknown): { host: string; secrets: string[] } | undefined {
  try {
    const { protocol, host, pathname, password, search, searchParams, hash } = new URL(
      url as string,
    );
    // With an unescaped / ? or # in the password, part of it would pass for the host.
    const isPlain = /^(\/\d*)?$/.test(pathname) && !search.includes("@") && !hash;
    if (typeof url !== "string" || !/^rediss?:$/.test(protocol) || !host || !isPlain) {
      return undefined;
    }
    const secrets = [password, decodeURIComponent(password), ...searchParams.getAll("password")];
    return { host, secrets: secrets.filter(Boolean) };
  } catch {
    return undefined;
  }
}

export function addressOf(url: unknown): Address {
  const parsed = parse(url);
  if (!parsed) {
    throw new RpcaError(
      "RPCA_INVALID_OPTION",
      "option redis: expected a URL such as redis://host:6379, with any password percent-encoded",
    );
  }
  const hide = (text: string): string =>
    parsed.secrets.reduce((rest, secret) => rest.replaceAll(secret, "***"), text);
  // A refusal at several addresses comes as one error with no message of its own.
  const reasonOf = (problem: unknown): string =>
    messageOf(problem instanceof AggregateError ? problem.errors[0] : problem);
  return {
    url: url as string,
    failure: (problem) =>
      new RpcaError("RPCA_QUEUE", `Redis at ${parsed.host}: ${hide(reasonOf(problem))}`),
  };
}
