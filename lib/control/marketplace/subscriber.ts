import type { Subscriber } from "@/lib/control/base/context";
import {
  leaveMarketplace,
  lockInstallations,
  uninstallAll,
} from "@/lib/control/marketplace/leave-marketplace";
import { dropConnections } from "@/lib/control/marketplace/resources/connections";
import { queueMemberChanged } from "@/lib/control/marketplace/webhooks/queue";

export const marketplaceSubscriber: Subscriber = {
  memberChanged: queueMemberChanged,
  deletingProject: dropConnections,
  beforeDeletingTeam: uninstallAll,
  lockBeforeTeam: lockInstallations,
  deletingTeam: leaveMarketplace,
};
