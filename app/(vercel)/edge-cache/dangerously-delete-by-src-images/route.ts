import { deleteImagesRoute } from "@/lib/control/http/purge-routes";

export const POST = deleteImagesRoute;
