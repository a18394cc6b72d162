const HTTP_STATUS = {
  bad_request: 400,
  unauthorized: 401,
  forbidden: 403,
  integration_configuration_disabled: 403,
  not_found: 404,
  // Vercel's CLI branches on these two.
  cert_not_found: 404,
  cert_order_not_found: 404,
  timeout: 408,
  conflict: 409,
  precondition_failed: 412,
  payload_too_large: 413,
  // Not a 5xx, which Vercel's CLI would repeat, and a provider might then act on twice.
  provider_error: 424,
  challenge_error: 424,
  rate_limited: 429,
  unavailable: 503,
  disk_full: 507,
} as const;

export type ErrorCode = keyof typeof HTTP_STATUS;

/** Members that travel beside `code` and `message` in an API error. */
export interface ErrorDetails {
  /** A message for each input field at fault, so that a form can show it in place. */
  fields?: Record<string, string>;
  /** `message` without the detail that only a developer can use. The dashboard shows this instead. */
  summary?: string;
  /** A page on which a Marketplace provider says more. */
  url?: string;
  /** Says more than `code`, for a script to branch on. */
  reason?:
    | "slug_unavailable"
    | "domain_not_found"
    | "missing_txt_record"
    | "payment_required"
    | "changed";
  /** With the reason `changed`: the record as it now is. */
  current?: object;
  /** What was found in a refused file of redirects: a `FileReport`. */
  report?: object;
  missingToken?: true;
  invalidToken?: true;
  retryAfterSeconds?: number;
}

/** A failure that the caller can mend. Anything else that is thrown is a bug. */
export class SelvedgeError extends Error {
  override readonly name = "SelvedgeError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }

  get status(): number {
    return HTTP_STATUS[this.code];
  }
}

/** The host and Next.js each bundle their own copy of the class, so `instanceof` is not enough. */
export function isSelvedgeError(error: unknown): error is SelvedgeError {
  return error instanceof Error && error.name === "SelvedgeError";
}

/** An error that belongs to one input field. */
export function fieldError(code: ErrorCode, field: string, message: string): SelvedgeError {
  return new SelvedgeError(code, message, { fields: { [field]: message } });
}

/** The `code` of a Node.js, undici or Prisma error. */
export function errorCode(error: unknown): string | undefined {
  const code = error instanceof Error && "code" in error ? error.code : undefined;
  return typeof code === "string" ? code : undefined;
}

export function errorMessage(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return errorMessage(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The system's codes, PostgreSQL's and Selvedge's own. */
const DISK_FULL_CODES = ["ENOSPC", "EDQUOT", "53100", "disk_full"];

export function diskFull(disk = "The server's disk"): SelvedgeError {
  return new SelvedgeError("disk_full", `${disk} is full. Free some space, and try again.`);
}

export function isDiskFull(error: unknown): boolean {
  // Prisma gives PostgreSQL's code only in its message.
  return (
    DISK_FULL_CODES.includes(errorCode(error) ?? "") ||
    errorMessage(error).includes("Code: `53100`")
  );
}
