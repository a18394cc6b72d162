import { isDatabaseLost } from "@/lib/control/base/db/client";
import { randomLabel } from "@/lib/control/base/ids";
import { services } from "@/lib/control/base/services";
import {
  diskFull,
  type ErrorDetails,
  isDiskFull,
  isSelvedgeError,
  SelvedgeError,
} from "@/lib/protocol/errors";

export interface Failure extends ErrorDetails {
  code: string;
  message: string;
}

/** The status and body for an error. For a bug, the caller gets only the id under which it was logged. */
export function describeFailure(error: unknown): { status: number; failure: Failure } {
  if (isSelvedgeError(error)) {
    return {
      status: error.status,
      failure: { code: error.code, message: error.message, ...error.details },
    };
  }
  if (services().isClosing)
    return describeFailure(new SelvedgeError("unavailable", "Selvedge is stopping."));
  const requestId = randomLabel(12);
  services().log.error({ err: error, requestId }, "A request failed");
  if (isDiskFull(error)) return describeFailure(diskFull());
  if (isDatabaseLost(error)) {
    const message = "The database did not answer. Try again, unless the call has taken effect.";
    return describeFailure(new SelvedgeError("unavailable", message, { retryAfterSeconds: 1 }));
  }
  const message = `Something went wrong on the server. Its log has the details under ${requestId}.`;
  return { status: 500, failure: { code: "internal_server_error", message } };
}

/** An error in Vercel's form. */
export function failureResponse(error: unknown): Response {
  const { status, failure } = describeFailure(error);
  const wait = failure.retryAfterSeconds;
  return Response.json(
    { error: failure },
    { status, headers: wait ? { "retry-after": `${wait}` } : {} },
  );
}
