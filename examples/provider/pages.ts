import type { Session } from "./bobbin";
import type { Reply } from "./http";
import { toCents, toDollars } from "./plans";
import type { Invoice } from "./platform";
import type { Installation, Store } from "./state";

const STYLES = `
  :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
  main { max-width: 46rem; margin: 2rem auto; padding: 0 1rem }
  h1 { border-bottom: 4px solid #d9772b }
  ul { padding: 0; list-style: none }
  li { display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; padding: .5rem 0; border-top: 1px solid #8884 }
  li > span { flex: 1 1 16rem }
  button, input { font: inherit; padding: .25rem .75rem }
  input { width: 5rem }`;

const text = (value: unknown) =>
  String(value).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

function page(status: number, title: string, content: string): Reply {
  const body = `<!doctype html><html lang="en"><meta charset="utf-8">
    <meta name="viewport" content="width=device-width"><title>${text(title)} · Bobbin</title>
    <style>${STYLES}</style><main><h1>Bobbin</h1>${content}</main></html>`;
  return {
    status,
    body,
    headers: { "content-type": "text/html; charset=utf-8", "cache-control": "no-store" },
  };
}

export function messagePage(status: number, title: string, message: string): Reply {
  return page(status, title, `<h2>${text(title)}</h2><p>${text(message)}</p>`);
}

function section(title: string, rows: string[]): string {
  const list = rows.map((row) => `<li>${row}</li>`).join("");
  return `<h2>${title}</h2>${list ? `<ul aria-label="${title}">${list}</ul>` : "<p>None yet.</p>"}`;
}

export function accountPage(
  session: Session,
  installation: Installation,
  stores: Store[],
  invoices: Invoice[],
): Reply {
  const form = (action: string, name: string, id: string, label: string, extra = "") =>
    session.user_role === "ADMIN"
      ? `<form method="post" action="/account/${action}"><input type="hidden" name="key" value="${session.formKey}">
         <input type="hidden" name="${name}" value="${text(id)}">${extra} <button>${label}</button></form>`
      : "";
  const storeRow = ({ id, name, planId, entries, creditCents }: Store) => `
    <span><b>${text(name)}</b>, on ${planId}. Keys: ${entries.length}.
    ${planId === "prepaid" ? `Credit: $${toDollars(creditCents)}.` : ""}</span>
    ${form("commands", "store", id, "Run 100 commands")}
    ${planId === "pro" ? form("invoice", "store", id, "Invoice now") : ""}`;
  const invoiceRow = ({ invoiceId, invoiceNumber, total, refundTotal = "0", state }: Invoice) => {
    const left = toCents(total) - toCents(refundTotal);
    const amount = `<input name="total" aria-label="Amount to refund" value="${toDollars(left)}">`;
    return `<span><b>${text(invoiceNumber ?? invoiceId)}</b>, $${text(total)}, ${text(state)}</span>
      ${left > 0 ? form("refund", "invoice", invoiceId, "Refund", amount) : ""}`;
  };
  return page(
    200,
    installation.teamName,
    `<p>Signed in as ${text(session.user_email)} (${text(session.user_role)}) of ${text(installation.teamName)}.
     <a href="${text(installation.url)}">Back to the dashboard</a></p>
     ${section("Stores", stores.map(storeRow))}
     ${section("Invoices", invoices.map(invoiceRow))}
     ${section(
       "Webhooks",
       installation.events.slice(0, 10).map(({ type }) => text(type)),
     )}`,
  );
}
