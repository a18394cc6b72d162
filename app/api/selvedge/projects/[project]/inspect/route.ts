import { inspectUrl, inspectUrlInput } from "@/lib/control/cdn/inspect/inspect-url";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(inspectUrl).describe(
  "Request a URL through the edge, and get its trace",
  inspectUrlInput,
);
