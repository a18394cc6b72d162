import {
  importInput,
  importRedirects,
  previewImport,
} from "@/lib/control/cdn/redirects/import-redirects";
import { incomingFile } from "@/lib/control/cdn/redirects/incoming";
import { liveResponse, uploadRoute } from "@/lib/control/http/api-route";
import { withBody } from "@/lib/control/http/redirects/read-upload";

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
