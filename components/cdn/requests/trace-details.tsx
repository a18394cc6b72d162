import { ModeBadge, PurgeSubject, viaName } from "@/components/cdn/cache/purge/receipt";
import { ExplanationFacts } from "@/components/cdn/cure";
import { ACTION_TONES } from "@/components/cdn/firewall/summaries";
import { RegionName } from "@/components/cdn/region-name";
import { CacheBadge, HttpStatus } from "@/components/cdn/status-badges";
import { TagList } from "@/components/cdn/tag-list";
import { Swatch } from "@/components/cdn/traffic/legend";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { formatBytes, formatMs, formatSeconds, plural } from "@/components/ui/format";
import { HeaderListing } from "@/components/ui/listing";
import { RelativeTime } from "@/components/ui/relative-time";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import {
  describeMatch,
  describeRouting,
  keyHeaders,
  PHASE_NAMES,
  type RequestTrace,
} from "@/lib/protocol/traffic/views";
import { OriginFact } from "./origin-fact";

const PHASE_COLOURS = [
  ["routing", "var(--color-chart-soft)"],
  ["waiting", "var(--color-chart)"],
  ["sending", "var(--color-chart-warn)"],
] as const;

function Phases({ phases }: Pick<LoggedRequest, "phases">) {
  return (
    <div className="flex w-full flex-col gap-2">
      <div className="flex h-2 gap-0.5 overflow-hidden rounded-full">
        {PHASE_COLOURS.map(([phase, background]) => (
          <span
            key={phase}
            className="min-w-1"
            style={{ flexGrow: 1 + 1000 * phases[phase], background }}
          />
        ))}
      </div>
      <ul className="flex flex-wrap gap-x-4 text-[13px]">
        {PHASE_COLOURS.map(([phase, colour]) => (
          <li key={phase} className="flex items-center gap-1.5">
            <Swatch colour={colour} /> <span className="text-muted">{PHASE_NAMES[phase]}</span>{" "}
            <span className="tabular-nums">{formatMs(phases[phase])}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}

type TraceProps = RequestTrace & { onPurge?(tag: string): void };

function CacheFacts({ request, onPurge }: Pick<TraceProps, "request" | "onPurge">) {
  const { key, lifetime, ttlSeconds = 0, droppedTags, foreignTagHeader } = request;
  const left = `${formatSeconds(Math.abs(ttlSeconds))} ${ttlSeconds < 0 ? "past it" : "left"}`;
  return (
    <>
      {key && (
        <Fact label="Cache key" wide>
          <code className="text-[13px]">{key.digest}</code>
          <span className="text-muted">from the deployment, the method, the URL and</span>
          <ul className="wrap-anywhere w-full font-mono text-xs leading-5">
            {keyHeaders(request).map(([name, value]) => (
              <li key={name}>
                <span className="text-muted">{name}:</span> {value}
              </li>
            ))}
            {key.fields.length === 0 && <li className="text-muted">no header</li>}
          </ul>
        </Fact>
      )}
      {lifetime && (
        <Fact label="Lifetime" wide>
          {formatSeconds(lifetime.ttlSeconds)}, from{" "}
          <code className="text-[13px]">{request.lifetimeHeader}</code>{" "}
          <span className="text-muted">({left})</span>
        </Fact>
      )}
      <Fact label="Tags" wide>
        <TagList tags={request.tags} onPurge={onPurge} />
        {droppedTags && <Badge tone="warn">{plural(droppedTags, "tag")} over the limit</Badge>}
        {foreignTagHeader && <Badge tone="warn">{foreignTagHeader} is not read</Badge>}
      </Fact>
    </>
  );
}

/** One request's way through the edge, with the answer to "why?" first. */
export function TraceDetails({
  request,
  explanation,
  rules,
  purge,
  firewallNames,
  onPurge,
}: TraceProps) {
  const { status, result, region, collapsed, originStatus, cookies } = request;
  return (
    <>
      <Facts className="grid-cols-3">
        <Fact label="Status">
          <HttpStatus status={status} reason={request.reason} />
          {originStatus && originStatus !== status && (
            <span className="text-[13px] text-muted">
              ({request.isSimulated ? "simulated" : "origin"} {originStatus})
            </span>
          )}
        </Fact>
        <Fact label="Cache">
          <CacheBadge result={result} />
        </Fact>
        <Fact label="Region">
          <RegionName region={region} />
        </Fact>
        <ExplanationFacts
          {...explanation}
          note={collapsed ? "It shared a fetch that another request began." : undefined}
        />
        {purge && (
          <Fact label="Purge" wide>
            <ModeBadge mode={purge.mode} /> <PurgeSubject purge={purge} /> by {purge.actor.name}{" "}
            <span className="text-muted">
              ({viaName(purge)}), <RelativeTime at={purge.createdAt} />
            </span>
          </Fact>
        )}
        {request.firewall && (
          <Fact label="Firewall" wide>
            {request.firewall.map((match) => (
              <Badge key={match.id} tone={ACTION_TONES[match.action]} className="max-w-full">
                <span className="truncate">{describeMatch(match, firewallNames)}</span>
              </Badge>
            ))}
          </Fact>
        )}
        <Fact label="Routing" wide>
          <span className="wrap-anywhere">{describeRouting(request)}.</span>
        </Fact>
        <OriginFact trace={request} />
        {rules.length > 0 && (
          <Fact label="Rules that matched" wide>
            {rules.map(({ id, name }) => (
              <Badge key={id} tone="accent" className="max-w-full">
                <span className="truncate">{name ?? "A rule that has been deleted"}</span>
              </Badge>
            ))}
          </Fact>
        )}
        <CacheFacts request={request} onPurge={onPurge} />
        <Fact label="Time" wide>
          <Phases phases={request.phases} />
        </Fact>
        <Fact label="When">
          <RelativeTime at={request.atMs} />
        </Fact>
        <Fact label="Body">{formatBytes(request.bytes)}</Fact>
        <Fact label="Visitor's network" className="max-sm:col-span-full">
          <code className="wrap-anywhere text-[13px]">{request.client || "Unknown"}</code>
        </Fact>
        <Fact label="Id" wide>
          <CopyText text={request.id} label="the id" />
        </Fact>
        <Fact label={`Deployment, in ${request.environment}`} wide>
          <CopyText text={request.deploymentId} label="the deployment's id" />
        </Fact>
        {cookies.length > 0 && (
          <Fact label="Names of cookies" wide>
            <TagList tags={[...new Set(cookies)]} />
          </Fact>
        )}
      </Facts>
      {request.isIncomplete && (
        <Callout tone="warn">The visitor left, or the origin broke off, before the end.</Callout>
      )}
      <HeaderListing title="Request headers" headers={Object.entries(request.headers)} />
    </>
  );
}
