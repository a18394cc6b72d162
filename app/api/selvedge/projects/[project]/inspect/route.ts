import { apiRoute } from "@/lib/http/api-route";
import { inspectUrl, inspectUrlInput } from "@/lib/inspect/inspect-url";

export const POST = apiRoute(inspectUrl).describe(
  "Request a URL through the edge, and get its trace",
  inspectUrlInput,
);
