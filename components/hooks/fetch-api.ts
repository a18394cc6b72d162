import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Failure } from "@/lib/control/http/failure";
import type { ActionResult } from "@/lib/control/http/run-action";
import { PENDING_HEADER } from "@/lib/protocol/api/headers";

export const UNREACHABLE: Failure = {
  code: "unreachable",
  message: "Selvedge did not answer. Check your connection and that it is running, and try again.",
};

/** A failure without the words that are meant for a program's author. */
export function forPeople(failure: Failure): Failure {
  const message = failure.missingToken
    ? "You have been signed out."
    : (failure.summary ?? failure.message).replace(/^Invalid `[^`]*`: /, "");
  return { ...failure, message };
}

/** What `fetchApi` throws. */
export class ApiError extends Error {
  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

async function callApi<Body>(path: string, init: RequestInit): Promise<ActionResult<Live<Body>>> {
  try {
    const response = await fetch(`/api/selvedge${path}`, init);
    const body = JSON.parse((await response.text()) || "{}");
    const pending = response.headers.get(PENDING_HEADER)?.split(", ") ?? [];
    if (response.ok) return { ok: true, data: { value: body, pending } };
    return { ok: false, error: forPeople(body.error) };
  } catch {
    // No answer, half of one, or a proxy's own page.
    return { ok: false, error: UNREACHABLE };
  }
}

function sending(method: string, json: unknown): RequestInit {
  return { method, headers: { "content-type": "application/json" }, body: JSON.stringify(json) };
}

/** Reads one of Selvedge's own endpoints as the signed-in person, for react-query. With `json` it is a POST. */
export async function fetchApi<Body>(
  path: string,
  query: Record<string, string | number | boolean | undefined> = {},
  json?: object,
  signal?: AbortSignal,
): Promise<Body> {
  const given = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, String(value)]],
  );
  const init = { ...(json && sending("POST", json)), signal };
  const result = await callApi<Body>(`${path}?${new URLSearchParams(given)}`, init);
  if (!result.ok) throw new ApiError(result.error);
  return result.data.value;
}

/** `routeAction` for a route that changes what the edges serve. */
export function liveRouteAction<Body>(path: string, method = "POST") {
  return (input: unknown) => callApi<Body>(path, sending(method, input));
}

/**
 * One of Selvedge's own endpoints, for `useAction`. A tab runs its server actions one at a time,
 * so whatever may wait on another machine goes this way.
 */
export function routeAction<Body>(path: string, method = "POST") {
  return async (input: unknown): Promise<ActionResult<Body>> => {
    const result = await liveRouteAction<Body>(path, method)(input);
    return result.ok ? { ok: true, data: result.data.value } : result;
  };
}
