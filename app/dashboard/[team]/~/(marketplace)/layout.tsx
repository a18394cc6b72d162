import type { ReactNode } from "react";
import type { TeamRoute } from "@/app/route-props";
import { KeepFresh } from "@/components/marketplace/keep-fresh";

export default async function MarketplaceLayout({
  params,
  children,
}: TeamRoute & { children: ReactNode }) {
  return (
    <>
      <KeepFresh team={(await params).team} />
      {children}
    </>
  );
}
