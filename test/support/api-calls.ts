/** Calls to a running server that must succeed. They need no test runner, so scripts use them too. */
import { sizePrefix } from "@/lib/cli/deploy/local-file";
import { TOKEN } from "./instance";
import { acceptedPolicies, startProvider } from "./provider";

class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function callsTo(url: string, token = TOKEN) {
  async function call(method: string, path: string, body = undefined) {
    const isRaw = typeof body === "string" || Buffer.isBuffer(body);
    const response = await fetch(url + path, {
      method,
      body: isRaw ? body : JSON.stringify(body),
      headers: { authorization: `Bearer ${token}` },
    });
    const text = await response.text();
    if (!response.ok)
      throw new Refused(response.status, `${method} ${path}: ${response.status} ${text}`);
    return response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : text;
  }
  const own = (project: string) => `/api/selvedge/projects/${project}`;

  async function upload(project: string, contents) {
    const body = contents.flatMap((one) => [sizePrefix(Buffer.byteLength(one)), Buffer.from(one)]);
    return (await call("POST", `${own(project)}/files`, Buffer.concat(body))).hashes;
  }

  return {
    call,
    upload,
    /** Deploys `{path: content}`, to production unless `input` says otherwise. */
    async deploy(project: string, files, input = {}) {
      const hashes = await upload(project, Object.values(files));
      const list = Object.keys(files).map((path, index) => ({ path, hash: hashes[index] }));
      const [fileList] = await upload(project, [JSON.stringify(list)]);
      const body = { fileList, environment: "production", ...input };
      return (await call("POST", `${own(project)}/deployments`, body)).deployment;
    },
    /** Makes bare routes the whole staged version, and returns the function that publishes it. */
    async stageRules(project: string, routes) {
      const path = `/v1/projects/${project}/routes`;
      const rules = routes.map((route, n) => ({ id: `r${n}`, name: `Rule ${n}`, route }));
      const { id } = (await call("PUT", path, { routes: rules, overwrite: true })).version;
      return () => call("POST", `${path}/versions`, { id, action: "promote" });
    },
    /** The same for redirects, given as lines of CSV. */
    async stageRedirects(project: string, lines: string[]) {
      const path = `${own(project)}/redirects`;
      const csv = ["source,destination", ...lines].join("\n");
      const staged = await call("POST", `${path}/import?fileName=r.csv&overwrite=true`, csv);
      return () => call("POST", `${path}/versions`, { id: staged.version.id, action: "promote" });
    },
    /** Starts, registers and installs the example provider. */
    async installProvider() {
      const provider = await startProvider(url, (manifest) =>
        call("POST", "/api/selvedge/integrations", manifest),
      );
      const { id: installation } = await call("POST", "/api/selvedge/installations", {
        integration: provider.integration.id,
        acceptedPolicies: acceptedPolicies(),
      });
      const asProvider = callsTo(url, provider.tokenOf(installation));
      return {
        provider,
        installation,
        provision: (name: string, billingPlanId: string) =>
          call("POST", "/api/selvedge/resources", {
            installation,
            product: "kv",
            name,
            billingPlanId,
          }),
        buyCredit: (resource: string, requestKey: string) =>
          call("POST", `/api/selvedge/installations/${installation}/purchases`, {
            resource,
            requestKey,
            amount: "5.00",
          }),
        bill: (path: string, body) =>
          asProvider.call("POST", `/v1/installations/${installation}/billing${path}`, body),
      };
    },
  };
}
