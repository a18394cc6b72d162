import type { Listing } from "@/lib/control/marketplace/model/integration";

/** The provider's own documents, under the keys by which their acceptance is recorded. */
export function policiesOf({ eulaUrl, privacyUrl }: Listing) {
  return [
    { key: "eula", title: "Terms", label: "terms of service", url: eulaUrl },
    { key: "privacy", title: "Privacy", label: "privacy policy", url: privacyUrl },
  ].flatMap(({ url, ...policy }) => (url ? [{ ...policy, url }] : []));
}
