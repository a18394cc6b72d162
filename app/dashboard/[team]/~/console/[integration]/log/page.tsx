import type { ConsoleRoute } from "@/app/route-props";
import { CallLog } from "@/components/marketplace/console/call-log";
import { logQuery } from "@/components/marketplace/console/log-query";
import { load } from "@/lib/control/http/load-page";
import {
  getOwnIntegration,
  listCustomers,
} from "@/lib/control/marketplace/integrations/read-integrations";
import { listCalls } from "@/lib/control/marketplace/log/read-calls";

export const metadata = { title: "Log · Provider Console" };

export default async function LogPage({ params, searchParams }: ConsoleRoute) {
  const [scope, asked] = await Promise.all([params, searchParams]);
  const query = logQuery((name) => asked[name]);
  const [{ id }, customers, { items, next }] = await Promise.all([
    load(getOwnIntegration, scope),
    load(listCustomers, scope),
    load(listCalls, { ...query, ...scope }),
  ]);
  return (
    <CallLog
      integration={id}
      installations={customers.map((customer) => ({
        id: customer.id,
        teamName: customer.teamName,
      }))}
      first={{ query, page: { calls: items, next } }}
    />
  );
}
