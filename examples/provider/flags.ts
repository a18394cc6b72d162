import type { Bobbin } from "./bobbin";
import { callPlatform } from "./platform";
import type { Installation, Store } from "./state";

const PREFIX = "flag:";

/** Lists each key that begins with `flag:` as a flag on the platform, and copies the values if the team syncs them. */
export async function sendFlags(
  bobbin: Bobbin,
  installation: Installation,
  store: Store,
  url: string,
) {
  const send = (method: string, path: string, body?: object) =>
    callPlatform(
      bobbin,
      installation,
      method,
      `/resources/${store.id}/experimentation${path}`,
      body,
    );
  const flags = new Map(
    store.entries.flatMap(([key, value]) =>
      key.startsWith(PREFIX) ? [[key.slice(PREFIX.length), value]] : [],
    ),
  );
  flags.delete("");
  for (const gone of store.flags.filter((slug) => !flags.has(slug))) {
    store.flags = store.flags.filter((slug) => slug !== gone);
    await send("DELETE", `/items/${encodeURIComponent(gone)}`);
  }
  const items = [...flags].map(([slug, value]) => ({
    id: slug,
    slug,
    category: "flag",
    description: `Set to ${value}`,
    origin: `${url}/account`,
  }));
  if (items.length > 0) await send("POST", "/items", { items });
  store.flags = [...flags.keys()];
  if (store.syncsFlags) await send("PUT", "/edge-config", { data: Object.fromEntries(flags) });
}
