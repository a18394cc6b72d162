import { createHmac, timingSafeEqual } from "node:crypto";
import type { Bobbin } from "./bobbin";
import { type Call, Refusal, type Reply } from "./http";
import { toCents } from "./plans";
import { callPlatform, readInvoice } from "./platform";
import { type Installation, storesOf } from "./state";

const EVENTS_KEPT = 100;

interface Event {
  id: string;
  type: string;
  payload: { installationId: string; invoiceId: string; amount: string };
}

async function requireSignature(bobbin: Bobbin, { headers, text }: Call): Promise<void> {
  const { clientSecret } = await bobbin.credentials();
  const expected = createHmac("sha1", clientSecret).update(text).digest();
  const given = Buffer.from(String(headers["x-vercel-signature"]), "hex");
  if (given.length !== expected.length || !timingSafeEqual(given, expected))
    throw new Refusal(403, "forbidden", "The signature is wrong.");
}

async function react(
  bobbin: Bobbin,
  installation: Installation,
  { type, payload }: Event,
  url: URL,
) {
  if (!type.startsWith("marketplace.invoice.") || type.endsWith(".created")) return;
  // Events may arrive late or out of order, so the invoice is read as it now stands.
  const { invoiceId, state, items } = await readInvoice(bobbin, installation, payload.invoiceId);
  const others = installation.unpaid.filter((id) => id !== invoiceId);
  const unpaid = state === "notpaid" || state === "overdue" ? [...others, invoiceId] : others;
  if (unpaid.length > 0 !== installation.unpaid.length > 0) {
    const notification = {
      level: "warn",
      title: "An invoice is unpaid",
      href: `sso:${url.origin}/account`,
    };
    await callPlatform(bobbin, installation, "PATCH", "", {
      notification: unpaid.length > 0 ? notification : null,
    });
  }
  installation.unpaid = unpaid;

  const store = storesOf(bobbin.state, installation.id).find(
    ({ id }) => id === items[0]?.resourceId,
  );
  if (store && type.endsWith(".refunded") && installation.credited.includes(invoiceId)) {
    store.creditCents = Math.max(0, store.creditCents - toCents(payload.amount));
    installation.reported = "";
  }
}

/** An event may be delivered twice, so each is handled once by its id. */
export async function serveWebhook(bobbin: Bobbin, call: Call): Promise<Reply> {
  await requireSignature(bobbin, call);
  const event: Event = JSON.parse(call.text);
  const installation = bobbin.state.installations.find(
    ({ id }) => id === event.payload?.installationId,
  );
  if (installation && !installation.events.some(({ id }) => id === event.id)) {
    await react(bobbin, installation, event, call.url);
    installation.events = [{ id: event.id, type: event.type }, ...installation.events].slice(
      0,
      EVENTS_KEPT,
    );
  }
  return { status: 200, body: {} };
}
