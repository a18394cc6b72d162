import { expect, test } from "vitest";
import { incomingList, row, start } from "@/test/support/redirects";
import { deleteRedirects, patchRedirect, revertRedirects, saveRedirect } from "./edit-redirects";
import { importRedirects, previewImport } from "./import-redirects";
import { exportRedirects, listRedirects, listRedirectsVersions } from "./list-redirects";
import { updateRedirectsVersion } from "./publish-redirects";

test("a Viewer reads, a Developer stages, a Member publishes, and a stranger does nothing", async () => {
  const { newMember, newUser, project, put } = await start();
  const file = () => incomingList([row("/a", "/b")]);
  async function allowed(ctx) {
    const attempts = {
      list: (scope) => listRedirects(ctx, scope),
      export: (scope) => exportRedirects(ctx, scope),
      versions: (scope) => listRedirectsVersions(ctx, scope),
      preview: (scope) => previewImport(ctx, scope, file),
      import: (scope) => importRedirects(ctx, scope, file),
      save: (scope) => saveRedirect(ctx, { ...scope, redirect: row("/a", "/c") }),
      patch: (scope) => patchRedirect(ctx, { ...scope, redirect: row("/a", "/c") }),
      delete: (scope) => deleteRedirects(ctx, { ...scope, redirects: ["/a"] }),
      revert: (scope) => revertRedirects(ctx, { ...scope, redirects: ["/a"] }),
      discard: (scope) => updateRedirectsVersion(ctx, { ...scope, action: "discard" }),
      promote: (scope) => updateRedirectsVersion(ctx, { ...scope, action: "promote" }),
      restore: (scope) => updateRedirectsVersion(ctx, { ...scope, action: "restore" }),
    };
    const names = [];
    for (const [name, attempt] of Object.entries(attempts)) {
      const { id } = (await put([row("/a", "/b")])).version;
      if ((await attempt({ project: project.id, id }).catch((error) => error)).code !== "forbidden")
        names.push(name);
    }
    return names.join(" ");
  }
  const reads = "list export versions";
  const stages = `${reads} preview import save patch delete revert discard`;
  expect(await allowed(await newUser("Stranger"))).toBe("");
  expect(await allowed(await newMember("VIEWER"))).toBe(reads);
  expect(await allowed(await newMember("DEVELOPER"))).toBe(stages);
  expect(await allowed(await newMember("MEMBER"))).toBe(`${stages} promote restore`);
});

test("another project's version cannot be read or restored", async () => {
  const [mine, theirs] = [await start(), await start()];
  const { id } = (await theirs.put([row("/secret", "/x")])).version;
  await expect(mine.list({ versionId: id })).rejects.toMatchObject({ code: "not_found" });
  await expect(mine.act("promote", id)).rejects.toMatchObject({ code: "not_found" });
});
