import { liveResponse, uploadRoute } from "@/lib/http/api-route";
import { withBody } from "@/lib/redirects/http/bodies";
import { importInput, importRedirects, previewImport } from "@/lib/redirects/import-redirects";
import { incomingFile } from "@/lib/redirects/incoming";

export const POST = uploadRoute((ctx, input, request) =>
  withBody(request, async (body) => {
    const read = () => incomingFile(body, String(input.fileName ?? "The upload"));
    if (input.dryRun !== undefined && input.dryRun !== "false")
      return { summary: await previewImport(ctx, input, read) };
    const staged = await importRedirects(ctx, input, read);
    return liveResponse(staged, staged.value);
  }),
).describe(
  "Stage redirects from the file `fileName`, or with `dryRun` see what would change",
  importInput,
  { upload: "application/octet-stream" },
);
