"use client";

import { RotateCw } from "lucide-react";
import { toast } from "sonner";
import { refreshResourceAction } from "@/app/actions/resources";
import { useTeamAction } from "@/components/marketplace/use-team-action";
import { Button } from "@/components/ui/button";
import { useRefusal } from "@/components/workspace/workspace";
import type { Resource } from "@/lib/control/marketplace/model/resource";

export function RefreshButton({ resource }: { resource: Resource }) {
  const action = useTeamAction(refreshResourceAction, {
    toastErrors: true,
    onSuccess: () => toast.success(`Up to date with ${resource.integration.name}`),
  });
  return (
    <Button
      variant="ghost"
      refusal={useRefusal("integration:install")}
      pending={action.pending}
      onClick={() => action.run({ resource: resource.id })}
    >
      <RotateCw /> Refresh
    </Button>
  );
}
