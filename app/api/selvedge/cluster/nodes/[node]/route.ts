import { removeNode, removeNodeInput } from "@/lib/cluster/nodes";
import { apiRoute } from "@/lib/http/api-route";

export const DELETE = apiRoute(removeNode).describe("Forget an edge that is gone", removeNodeInput);
