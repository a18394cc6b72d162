import type { FileStores } from "@/lib/net/file-store";
import type { Capacity } from "../budgets/capacity";
import type { OpenConnections } from "../budgets/open-connections";
import type { RoutingQueue } from "../budgets/routing-queue";
import type { CacheServices } from "../cache/fill-plan";
import type { AccessLog } from "../features/access-log/access-log";
import type { ControlCalls } from "../features/apps/control-calls";
import type { Readiness } from "../features/apps/readiness";
import type { CertificateFiles } from "../features/certificates/certificate-files";
import type { LostFiles } from "../features/cluster/lost-files";
import type { CountersByProject } from "../features/firewall/check-firewall";
import type { Optimiser } from "../features/images/optimiser";
import type { Jobs } from "../features/jobs/jobs";
import type { ProtectionServices } from "../features/protection/sign-in";
import type { Recorder } from "../features/traffic/recorder";
import type { GeoIp } from "../model/geoip";
import type { ControlPlanes } from "../origin/control-planes";
import type { HealthChecks } from "../origin/health-checks";
import type { Follower } from "../state/follower";

/** All that the requests to one edge share. Each part below the pipeline declares the little of it that it uses. */
export interface Edge extends CacheServices, ProtectionServices {
  follower: Follower;
  control: ControlCalls;
  readiness: Readiness;
  controlPlanes: ControlPlanes;
  pools: HealthChecks;
  capacity: Capacity;
  connections: OpenConnections;
  routing: RoutingQueue;
  stores: FileStores;
  lostFiles: LostFiles;
  images: Optimiser;
  traffic: Recorder;
  accessLog?: AccessLog;
  jobs: Jobs;
  counters: CountersByProject;
  certificateFiles: CertificateFiles;
  geoip?: GeoIp;
}
