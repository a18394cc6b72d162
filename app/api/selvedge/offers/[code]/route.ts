import { apiRoute } from "@/lib/control/http/api-route";
import {
  acceptOffer,
  offerInput,
  readOffer,
} from "@/lib/control/marketplace/transfers/accept-offer";

export const GET = apiRoute(readOffer).describe("Get an offer of resources", offerInput);

export const POST = apiRoute(acceptOffer).describe("Accept an offer of resources", offerInput);
