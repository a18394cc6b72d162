import { readRedirectsConfigs } from "@/lib/control/cdn/config/edge-config";
import { importRedirects } from "@/lib/control/cdn/redirects/import-redirects";
import { Collector, incomingFile } from "@/lib/control/cdn/redirects/incoming";
import { getRedirectsStaging, listRedirects } from "@/lib/control/cdn/redirects/list-redirects";
import { updateRedirectsVersion } from "@/lib/control/cdn/redirects/publish-redirects";
import { importWithRules } from "@/lib/control/cdn/rules/import-with-rules";
import { findRedirect } from "@/lib/protocol/redirects/find-redirect";
import { startControlPlane } from "@/test/support/control-plane";

export const row = (source, destination, more = {}) => ({ source, destination, ...more });
export const many = (count) =>
  Array.from({ length: count }, (_, n) => row(`/from/${n}`, `/to/${n}`));
export const brief = ({ action = "", source, destination }) => `${action}${source} ${destination}`;

export function incomingList(values) {
  const collector = new Collector();
  for (const value of values) collector.addObject(value);
  return collector.finish();
}

export async function start() {
  const plane = await startControlPlane();
  const { ctx, db, project } = plane;
  const store = ctx.stores.redirectTables;
  const run = (operation, input = {}, ...rest) =>
    operation(ctx, { project: project.id, ...input }, ...rest);
  const act = async (action, id) => (await run(updateRedirectsVersion, { action, id })).value;
  const config = async () => (await readRedirectsConfigs(db, project.id))[0];
  return {
    ...plane,
    store,
    run,
    act,
    config,
    put: async (rows, input) => (await run(importRedirects, input, () => incomingList(rows))).value,
    upload: (text, input) =>
      run(importWithRules, input, (options) =>
        incomingFile([Buffer.from(text)], "list.csv", options),
      ),
    publish: async () => act("promote", (await run(getRedirectsStaging)).version.id),
    list: async (input) => (await run(listRedirects, input)).redirects.map(brief),
    rowCount: () => db.redirectRow.count({ where: { set: { projectId: project.id } } }),
    /** What the tables that the edges were told of say to a path. */
    async answer(path, which = "live") {
      const { live, staged } = await config();
      const tables = (which === "live" ? live : (staged?.tables ?? live)).map((hash) =>
        store.readSync(hash),
      );
      const match = findRedirect(tables, { hostname: "any.test", path, query: "" });
      return match && `${match.status} ${match.location}`;
    },
  };
}
