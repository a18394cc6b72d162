import { apiRoute } from "@/lib/http/api-route";
import { getRevision, getRevisionInput } from "@/lib/marketplace/read-revision";

export const GET = apiRoute(getRevision).describe(
  "Get a value that changes with the team's installations, resources and invoices",
  getRevisionInput,
);
