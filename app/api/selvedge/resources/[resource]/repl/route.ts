import { apiRoute } from "@/lib/http/api-route";
import { runRepl, runReplInput } from "@/lib/marketplace/resources/run-repl";

export const POST = apiRoute(runRepl).describe("Run a command in a resource's REPL", runReplInput);
