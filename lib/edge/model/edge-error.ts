import { ADDRESS_REFUSED } from "@/lib/net/dialler";
import type { EdgeErrorCode } from "@/lib/protocol/cache/edge-errors";
import { errorCode } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import type { Attempt } from "@/lib/protocol/origins/attempts";
import { BYPASS_FIELD } from "@/lib/protocol/protection/names";

/** The codes are those of Vercel's `x-vercel-error`, where it has one. */
const STATUS = {
  MALFORMED_REQUEST_HEADER: 400,
  INVALID_REQUEST_PATH: 400,
  INVALID_IMAGE_OPTIMIZE_REQUEST: 400,
  UNKNOWN_REGION: 400,
  FIREWALL_DENIED: 403,
  DEPLOYMENT_PROTECTED: 401,
  UNTRUSTED_ADDRESS: 403,
  DEPLOYMENT_NOT_FOUND: 404,
  NOT_FOUND: 404,
  INVALID_REQUEST_METHOD: 405,
  URL_TOO_LONG: 414,
  RATE_LIMITED: 429,
  TOO_MANY_ATTEMPTS: 429,
  REQUEST_HEADER_TOO_LARGE: 431,
  INTERNAL_UNEXPECTED_ERROR: 500,
  DNS_HOSTNAME_NOT_FOUND: 502,
  DNS_HOSTNAME_RESOLVED_PRIVATE: 502,
  OPTIMIZED_EXTERNAL_IMAGE_REQUEST_FAILED: 502,
  OPTIMIZED_EXTERNAL_IMAGE_REQUEST_INVALID: 502,
  OPTIMIZED_EXTERNAL_IMAGE_REQUEST_UNAUTHORIZED: 502,
  INVALID_RESPONSE_STATUS: 502,
  ROUTER_CANNOT_MATCH: 502,
  ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR: 502,
  ROUTER_EXTERNAL_TARGET_HANDSHAKE_ERROR: 502,
  EDGE_NOT_READY: 503,
  EDGE_OUT_OF_DESCRIPTORS: 503,
  PROJECT_OVERLOADED: 503,
  IMAGE_QUEUE_FULL: 503,
  ROUTER_EXTERNAL_TARGET_ERROR: 504,
  NOT_CACHED: 504,
  INFINITE_LOOP_DETECTED: 508,
} as const satisfies Record<EdgeErrorCode, number>;

/** All that a visitor is told of a failure that is not of their making. */
const APOLOGIES: Partial<Record<number, string>> = {
  502: "This site could not be reached. Try again later.",
  503: "This site is busy. Try again in a moment.",
  504: "This site did not answer in time. Try again later.",
};

interface EdgeErrorOptions extends ErrorOptions {
  /** What a visitor is told in place of the message. */
  forVisitor?: string;
}

/**
 * An answer that the edge gives itself. The message goes in the trace and the request log, which a whole
 * team reads, so it names no address. A visitor reads it only where the request is at fault.
 */
export class EdgeError extends Error {
  readonly forVisitor: string;
  /** Set if the origins of a pool have failed. */
  attempts?: Attempt[];

  constructor(
    readonly code: keyof typeof STATUS,
    message: string,
    options?: EdgeErrorOptions,
  ) {
    super(message, options);
    const apology = APOLOGIES[this.status] ?? "This site could not answer the request.";
    this.forVisitor = options?.forVisitor ?? (this.status < 500 ? message : apology);
  }

  get status(): number {
    return STATUS[this.code];
  }
}

export function urlTooLong(): EdgeError {
  return new EdgeError("URL_TOO_LONG", `The URL is longer than ${LIMITS.urlBytes} bytes.`);
}

export function headersTooLarge(): EdgeError {
  const message = `The request's headers are larger than ${LIMITS.requestHeaderBytes} bytes.`;
  return new EdgeError("REQUEST_HEADER_TOO_LARGE", message);
}

export function deploymentProtected(problem = "This site is protected."): EdgeError {
  const ways = `Open it in a browser, or send a bypass secret of its project in the ${BYPASS_FIELD} header.`;
  return new EdgeError("DEPLOYMENT_PROTECTED", `${problem} ${ways}`);
}

export function invalidImage(message: string, cause?: unknown): EdgeError {
  return new EdgeError("INVALID_IMAGE_OPTIMIZE_REQUEST", message, { cause });
}

/** For an image that a setting rules out. The message names the setting. */
export function imageNotAllowed(message: string): EdgeError {
  const forVisitor = "This site does not allow that image.";
  return new EdgeError("INVALID_IMAGE_OPTIMIZE_REQUEST", message, { forVisitor });
}

export function projectOverloaded(what: string): EdgeError {
  const message = `This site is using all of its share of the edge's ${what}.`;
  return new EdgeError("PROJECT_OVERLOADED", message);
}

/** An error, if this one says that the system will open no more files or sockets. */
export function outOfDescriptors(cause: unknown): EdgeError | undefined {
  const code = errorCode(cause);
  if (code !== "EMFILE" && code !== "ENFILE") return undefined;
  const message = `The edge has too many files and connections open (${code}). Raise its limit on open files.`;
  return new EdgeError("EDGE_OUT_OF_DESCRIPTORS", message, { cause });
}

/** Says why a fetch failed. */
export function originError(cause: unknown): EdgeError {
  const code = errorCode(cause) ?? "";
  const error = (name: EdgeError["code"], message: string) =>
    new EdgeError(name, message, { cause });
  const own = outOfDescriptors(cause);
  if (own) return own;
  const isTimeoutSignal = cause instanceof Error && cause.name === "TimeoutError";
  if (code.endsWith("_TIMEOUT") || code === "ETIMEDOUT" || isTimeoutSignal) {
    return error("ROUTER_EXTERNAL_TARGET_ERROR", "The origin did not answer in time.");
  }
  if (code === "ENOTFOUND" || code === "EAI_AGAIN") {
    return error("DNS_HOSTNAME_NOT_FOUND", "The origin's host name could not be resolved.");
  }
  if (code === ADDRESS_REFUSED) {
    return error(
      "DNS_HOSTNAME_RESOLVED_PRIVATE",
      "The origin's address is one that may not be dialled.",
    );
  }
  if (/CERT|SSL|TLS|SIGNATURE/.test(code)) {
    return error("ROUTER_EXTERNAL_TARGET_HANDSHAKE_ERROR", `TLS with the origin failed (${code}).`);
  }
  return error(
    "ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR",
    code === "ECONNREFUSED"
      ? "The origin refused the connection. Check that it is running."
      : `The origin closed the connection or sent an answer that is not valid HTTP${code && ` (${code})`}.`,
  );
}
