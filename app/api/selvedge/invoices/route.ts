import { apiRoute } from "@/lib/control/http/api-route";
import { listInvoices, listInvoicesInput } from "@/lib/control/marketplace/billing/read-invoices";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listInvoices(ctx, input);
  return { invoices: items, next };
}).describe("List a team's invoices", listInvoicesInput);
