import type { Selvedge } from "selvedge/testing";

/** Makes `/old/0` and onwards the project's live redirects. */
export async function publishRedirects(selvedge: Selvedge, count: number): Promise<void> {
  const rows = Array.from({ length: count }, (_, n) => `/old/${n},/new/${n},301\n`).join("");
  const form = new FormData();
  form.set("bulkRedirectsFile", new Blob(["source,destination,statusCode\n", rows]), "all.csv");
  const query = `?projectId=${selvedge.projectId}`;
  const upload = await fetch(`${selvedge.url}/v1/bulk-redirects${query}`, {
    method: "PUT",
    headers: { authorization: `Bearer ${selvedge.token}` },
    body: form,
  });
  const { version } = (await upload.json()) as { version?: { id: string } };
  const promotion = { id: version?.id, action: "promote" };
  const { status, text } = await selvedge.api(
    "POST",
    `/v1/bulk-redirects/versions${query}`,
    promotion,
  );
  if (status !== 200) throw new Error(`The redirects were not published. ${text}`);
}
