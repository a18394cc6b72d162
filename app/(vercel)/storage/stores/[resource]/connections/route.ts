import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { apiRoute } from "@/lib/control/http/api-route";
import { vercelStore } from "@/lib/control/http/marketplace/vercel-shapes";
import {
  connectInput,
  connectProject,
  disconnectInput,
  disconnectProject,
} from "@/lib/control/marketplace/resources/connections";

export const POST = apiRoute(
  async (ctx, { envVarEnvironments: targets, envVarPrefix: prefix, ...input }) => {
    refuseProtections(input);
    return vercelStore(await connectProject(ctx, { ...input, targets, prefix }));
  },
).describe("Connect a project to a resource", connectInput, {
  renamed: { targets: "envVarEnvironments", prefix: "envVarPrefix" },
});

export const DELETE = apiRoute(async (ctx, input) =>
  vercelStore(await disconnectProject(ctx, input)),
).describe("Disconnect every project from a resource", disconnectInput, { fixed: ["connection"] });
