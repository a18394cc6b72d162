/** Calls from the provider to the platform. */
import type { Bobbin } from "./bobbin";
import { Refusal } from "./http";
import type { Installation } from "./state";

const TIMEOUT_MS = 20_000;

export interface Invoice {
  invoiceId: string;
  invoiceNumber?: string;
  state: string;
  total: string;
  refundTotal?: string;
  items: { billingPlanId: string; resourceId?: string; total: string }[];
}

async function request<Answer>(bobbin: Bobbin, path: string, init: RequestInit): Promise<Answer> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(bobbin.platformUrl + path, { ...init, signal, cache: "no-store" });
  const answer = JSON.parse((await response.text()) || "{}");
  if (response.ok) return answer;
  const { code = answer.error, message = answer.error_description } = answer.error ?? {};
  throw new Refusal(response.status, code, `The platform refused: ${message}`);
}

/** Posts a form along with the client id and secret. */
export async function askForToken<Answer>(
  bobbin: Bobbin,
  path: string,
  fields: Record<string, string>,
) {
  const { clientId, clientSecret } = await bobbin.credentials();
  const body = new URLSearchParams({ ...fields, client_id: clientId, client_secret: clientSecret });
  return request<Answer>(bobbin, path, { method: "POST", body });
}

/** Calls with the installation's token, and gets a new one if that has expired. */
export async function callPlatform<Answer>(
  bobbin: Bobbin,
  installation: Installation,
  method: string,
  path: string,
  body?: object,
): Promise<Answer> {
  const send = () =>
    request<Answer>(bobbin, `/v1/installations/${installation.id}${path}`, {
      method,
      headers: {
        authorization: `Bearer ${installation.token}`,
        "content-type": "application/json",
      },
      body: body && JSON.stringify(body),
    });
  try {
    return await send();
  } catch (error) {
    if (!(error instanceof Refusal) || error.status !== 401) throw error;
    const grant = { grant_type: "client_credentials", installation_id: installation.id };
    const answer = await askForToken<{ access_token: string }>(
      bobbin,
      "/v2/oauth/access_token",
      grant,
    );
    installation.token = answer.access_token;
    return send();
  }
}

export function readInvoice(bobbin: Bobbin, installation: Installation, id: string) {
  return callPlatform<Invoice>(
    bobbin,
    installation,
    "GET",
    `/billing/invoices/${encodeURIComponent(id)}`,
  );
}

/** Only Selvedge has this path, by which billing follows its test clock. Returns whether the platform is up. */
export async function followClock(bobbin: Bobbin): Promise<boolean> {
  try {
    bobbin.clockOffsetMs = (
      await request<{ offsetMs: number }>(bobbin, "/api/selvedge/clock", {})
    ).offsetMs;
    return true;
  } catch (error) {
    return error instanceof Refusal && error.status < 500;
  }
}
