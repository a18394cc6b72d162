import {
  deleteRedirects,
  namedRedirectsInput,
  patchInput,
  patchRedirect,
} from "@/lib/control/cdn/redirects/edit-redirects";
import { importInput, importRedirects } from "@/lib/control/cdn/redirects/import-redirects";
import {
  listRedirects,
  listRedirectsInput,
  streamRedirects,
} from "@/lib/control/cdn/redirects/list-redirects";
import { apiRoute, uploadRoute } from "@/lib/control/http/api-route";
import { readStageBody, withBody } from "@/lib/control/http/redirects/read-upload";
import {
  stagedResponse,
  vercelPage,
  wholeListResponse,
} from "@/lib/control/http/redirects/vercel-shapes";
import { fieldError } from "@/lib/protocol/errors";

export const GET = apiRoute(async (ctx, input) => {
  // Vercel's CLI asks for a diff with no paging, and takes the answer to be all of it.
  const wantsAll = input.diff && input.diff !== "false" && !input.page && !input.per_page;
  return wantsAll
    ? wholeListResponse(await streamRedirects(ctx, input))
    : vercelPage(await listRedirects(ctx, input));
}).describe("List redirects", listRedirectsInput);

export const PUT = uploadRoute(async (ctx, query, request) => {
  const contentType = request.headers.get("content-type") ?? "";
  const { fields, incoming } = await withBody(request, (body) => readStageBody(body, contentType));
  const input = {
    team: query.team ?? (fields.teamId || undefined),
    project: query.project ?? fields.projectId,
    overwrite: fields.overwrite,
    // Vercel's CLI uses the second name when it uploads JSON.
    name: fields.name ?? fields.versionName,
  };
  const staged = await importRedirects(ctx, input, () => {
    if (incoming) return incoming;
    throw fieldError(
      "bad_request",
      "redirects",
      "Send a list as `redirects`, or a file as `bulkRedirectsFile`.",
    );
  });
  const { notes } = staged.value.summary;
  return stagedResponse(staged, notes.length > 0 ? notes : undefined);
}).describe(
  "Stage redirects, from `redirects` in JSON or `bulkRedirectsFile` in a form",
  importInput,
  { upload: "application/json" },
);

export const PATCH = apiRoute(async (ctx, input) => {
  const staged = await patchRedirect(ctx, input);
  return stagedResponse(staged, staged.value.notes);
}).describe("Stage a change to one redirect", patchInput);

export const DELETE = apiRoute(async (ctx, input) =>
  stagedResponse(await deleteRedirects(ctx, input)),
).describe("Stage the removal of redirects", namedRedirectsInput);
