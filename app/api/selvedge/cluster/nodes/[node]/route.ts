import { removeNode, removeNodeInput } from "@/lib/control/cdn/edges/nodes";
import { apiRoute } from "@/lib/control/http/api-route";

export const DELETE = apiRoute(removeNode).describe("Forget an edge that is gone", removeNodeInput);
