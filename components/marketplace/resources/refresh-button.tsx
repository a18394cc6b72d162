"use client";

import { RotateCw } from "lucide-react";
import { toast } from "sonner";
import { useAction } from "@/components/hooks/use-action";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Button } from "@/components/ui/button";
import { useRefusal } from "@/components/workspace/workspace";
import type { Resource } from "@/lib/control/marketplace/model/resource";

export function RefreshButton({ resource }: { resource: Resource }) {
  const action = useAction(useTeamRoute(`/resources/${resource.id}/refresh`), {
    toastErrors: true,
    onSuccess: () => toast.success(`Up to date with ${resource.integration.name}`),
  });
  return (
    <Button
      variant="ghost"
      refusal={useRefusal("integration:install")}
      pending={action.pending}
      onClick={() => action.run({})}
    >
      <RotateCw /> Refresh
    </Button>
  );
}
