"use client";

import { Plus } from "lucide-react";
import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Product } from "@/lib/control/marketplace/model/integration";

export function NewResourceLink({ slug, product }: { slug: string; product: Product }) {
  const { team } = useWorkspace();
  const refusal = useRefusal("integration:install");
  const label = (
    <>
      <Plus /> <span className="max-w-56 truncate">Create {product.name}</span>
    </>
  );
  if (refusal) return <Button refusal={refusal}>{label}</Button>;
  return (
    <Link href={LINKS.newResource(team.slug, slug, product.slug)} className={buttonStyles()}>
      {label}
    </Link>
  );
}
