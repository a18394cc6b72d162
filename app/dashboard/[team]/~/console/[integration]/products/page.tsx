import type { ConsoleRoute } from "@/app/route-props";
import { Products } from "@/components/marketplace/console/products";
import { load } from "@/lib/control/http/load-page";
import { getOwnIntegration } from "@/lib/control/marketplace/integrations/read-integrations";

export const metadata = { title: "Products · Provider Console" };

export default async function ProductsPage({ params }: ConsoleRoute) {
  return <Products integration={await load(getOwnIntegration, await params)} />;
}
