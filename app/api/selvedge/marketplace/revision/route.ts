import { apiRoute } from "@/lib/control/http/api-route";
import {
  getRevision,
  getRevisionInput,
} from "@/lib/control/marketplace/installations/read-installations";

export const GET = apiRoute(getRevision).describe(
  "Get a value that changes with the team's installations, resources and invoices",
  getRevisionInput,
);
