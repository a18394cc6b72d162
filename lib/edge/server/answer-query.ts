import { readDataDisk } from "@/lib/net/disk";
import type { Handlers } from "@/lib/net/rpc";
import type {
  EdgeQueries,
  EdgeStatusReport,
  QueryKind,
  Question,
} from "@/lib/protocol/rpc/edge-queries";
import type { AnswerMessage, QueryMessage } from "@/lib/protocol/rpc/messages";
import type { BrowseQuestion } from "@/lib/protocol/rpc/stored-urls";
import { inspectEntry, reportUsage } from "../features/apps/report-runtime-cache";
import { reportJob, simulateTraffic, warmingQueue } from "../features/jobs/jobs";
import { chooseWarming, warm } from "../features/jobs/warm";
import { listUrls } from "../features/scan/list-urls";
import { listVariants } from "../features/scan/list-variants";
import { measureReach } from "../features/scan/purge-reach";
import type { Edge } from "../pipeline/edge";
import type { EdgeState } from "../state/state";

function reportStatus(
  { originsOf }: Question<"status">,
  state: EdgeState,
  edge: Edge,
): EdgeStatusReport {
  const capacityBytes = Math.floor(edge.options.cacheBytes / state.regions.size);
  const { records, reads } = state.disk;
  return {
    disk: records && {
      usedBytes: records.usedBytes,
      capacityBytes: records.limitBytes,
      records: records.count,
      indexBytes: records.indexBytes,
      reads,
    },
    dataDisk: readDataDisk(edge.options.dataFolder),
    certificateFiles: edge.options.tls && edge.certificateFiles.facts,
    origins: originsOf && edge.pools.report(originsOf),
    sequence: state.sequence,
    residentBytes: process.memoryUsage.rss(),
    regions: [...state.regions.values()].map(({ name, store }) => ({
      region: name,
      usedBytes: store.usedBytes,
      capacityBytes,
    })),
  };
}

async function browse(question: BrowseQuestion, state: EdgeState, edge: Edge) {
  // Read first, since a warming that ends during the scan may have stored copies behind it.
  const isWarming = edge.jobs.queueLength(warmingQueue(question.projectId)) > 0;
  return { ...(await listUrls(question, state, edge)), isWarming };
}

const ANSWERERS: Handlers<EdgeQueries, [EdgeState, Edge]> = {
  errand: reportJob,
  "origin-fault": (question, _state, { faults }) => faults.answer(question),
  "simulate-traffic": simulateTraffic,
  "stored-urls": browse,
  warm,
  "warm-choice": chooseWarming,
  "image-variants": listVariants,
  "purge-reach": measureReach,
  "report-traffic": (_question, _state, { traffic }) => traffic.flush().then(() => null),
  "runtime-usage": reportUsage,
  "runtime-entry": inspectEntry,
  status: reportStatus,
};

export async function answerQuery<Kind extends QueryKind>(
  edge: Edge,
  { id, kind, question }: QueryMessage<Kind>,
): Promise<AnswerMessage> {
  try {
    const gathering = edge.traffic.gatherInSteps();
    if (gathering) await gathering;
    const { state } = edge.follower;
    return { type: "answer", id, answer: state && (await ANSWERERS[kind](question, state, edge)) };
  } catch (error) {
    edge.log.error({ err: error, kind }, "A query failed");
    return { type: "answer", id };
  }
}
