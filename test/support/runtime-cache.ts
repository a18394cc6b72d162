import { send } from "./http";

/** The Runtime Cache's wire protocol, as Vercel's client speaks it. */
export function cacheClient(port, credential, region = "iad1") {
  const call = (method, rest, headers = {}, body = undefined) =>
    send(port, `/_selvedge/v1/suspense-cache/${rest}`, {
      method,
      body,
      headers: { authorization: `Bearer ${credential}`, "x-selvedge-region": region, ...headers },
    });
  return {
    call,
    /** The value, or the status of a response that has none. */
    async get(key) {
      const { status, body } = await call("GET", key);
      return status === 200 ? JSON.parse(body) : status;
    },
    set(key, value, { tags, ttl, name } = {}) {
      const headers = Object.entries({
        "x-vercel-cache-tags": tags,
        "x-vercel-revalidate": ttl,
        "x-vercel-cache-item-name": name,
      }).filter(([, given]) => given !== undefined);
      return call("POST", key, Object.fromEntries(headers), JSON.stringify(value));
    },
    expire: (tags) => call("POST", `revalidate?tags=${tags}`),
  };
}
