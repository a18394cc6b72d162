/** Bobbin's own site, which a member reaches by single sign-on. */
import { sendInvoice } from "./billing";
import { type Bobbin, now } from "./bobbin";
import { runCommand } from "./commands";
import { type Call, findRoute, notFound, Refusal, type Reply } from "./http";
import { accountPage, messagePage } from "./pages";
import { askForToken, callPlatform, readInvoice } from "./platform";
import { installationOf, newId, storeOf, storesOf } from "./state";
import { verifyToken } from "./tokens";

const INVOICES_SHOWN = 12;
const SESSION_MS = 3_600_000;

const TO_ACCOUNT = { status: 303, headers: { location: "/account" } };

async function signIn(bobbin: Bobbin, { url: { searchParams: query } }: Call): Promise<Reply> {
  const fields = { code: query.get("code") ?? "", state: query.get("state") ?? "" };
  const answer = await askForToken<{ id_token: string }>(
    bobbin,
    "/v1/integrations/sso/token",
    fields,
  );
  const claims = await verifyToken(bobbin, answer.id_token);
  for (const [id, { endsAt }] of bobbin.sessions)
    if (endsAt < Date.now()) bobbin.sessions.delete(id);
  const id = newId("session");
  bobbin.sessions.set(id, { ...claims, formKey: newId("form"), endsAt: Date.now() + SESSION_MS });
  const cookie = `bobbin=${id}; Path=/account; HttpOnly; SameSite=Lax`;
  return { ...TO_ACCOUNT, headers: { ...TO_ACCOUNT.headers, "set-cookie": cookie } };
}

function requireSession({ sessions, state }: Bobbin, { method, headers, text }: Call) {
  const session = sessions.get(/\bbobbin=(\w+)/.exec(headers.cookie ?? "")?.[1] ?? "");
  if (!session || session.endsAt < Date.now())
    throw new Refusal(403, "forbidden", "Open Bobbin from your team's dashboard to sign in.");
  const form = new URLSearchParams(text);
  if (method === "POST" && (session.user_role !== "ADMIN" || form.get("key") !== session.formKey))
    throw new Refusal(403, "forbidden", "You may not do that.");
  return { session, form, installation: installationOf(state, session.installation_id) };
}

const ROUTES: Record<string, (bobbin: Bobbin, call: Call) => Promise<Reply>> = {
  "GET /terms": async () =>
    messagePage(
      200,
      "Terms",
      "Bobbin is an example. It comes with no warranty and charges no real money.",
    ),
  "GET /privacy": async () =>
    messagePage(
      200,
      "Privacy",
      "Bobbin keeps your team's name and your keys on the machine that runs it.",
    ),
  "GET /login": signIn,
  async "GET /account"(bobbin, call) {
    const { session, installation } = requireSession(bobbin, call);
    const ids = [...installation.credited, ...installation.invoiceIds];
    const invoices = await Promise.all(
      ids.slice(-INVOICES_SHOWN).map((id) => readInvoice(bobbin, installation, id)),
    );
    return accountPage(
      session,
      installation,
      storesOf(bobbin.state, installation.id),
      invoices.reverse(),
    );
  },
  async "POST /account/commands"(bobbin, call) {
    const { form, installation } = requireSession(bobbin, call);
    const store = storeOf(bobbin.state, installation.id, form.get("store"));
    for (let count = 0; count < 100; count++) runCommand(bobbin, store, "KEYS");
    return TO_ACCOUNT;
  },
  async "POST /account/invoice"(bobbin, call) {
    const { form, installation } = requireSession(bobbin, call);
    await sendInvoice(
      bobbin,
      storeOf(bobbin.state, installation.id, form.get("store")),
      now(bobbin),
    );
    return TO_ACCOUNT;
  },
  async "POST /account/refund"(bobbin, call) {
    const { form, installation } = requireSession(bobbin, call);
    const path = `/billing/invoices/${encodeURIComponent(form.get("invoice") ?? "")}/actions`;
    const refund = {
      action: "refund",
      reason: "Refunded from Bobbin's site",
      total: form.get("total"),
    };
    await callPlatform(bobbin, installation, "POST", path, refund);
    return TO_ACCOUNT;
  },
};

export async function serveAccount(bobbin: Bobbin, call: Call): Promise<Reply> {
  try {
    return await (findRoute(ROUTES, call) ?? notFound("page")).handler(bobbin, call);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return messagePage(error.status, "That did not work", error.message);
  }
}
