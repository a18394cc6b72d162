import { apiRoute } from "@/lib/control/http/api-route";
import { runRepl, runReplInput } from "@/lib/control/marketplace/resources/update-resource";

export const POST = apiRoute(runRepl).describe("Run a command in a resource's REPL", runReplInput);
