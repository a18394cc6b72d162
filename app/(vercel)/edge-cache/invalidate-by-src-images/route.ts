import { invalidateImagesRoute } from "@/lib/control/http/purge-routes";

export const POST = invalidateImagesRoute;
