"use client";

import { useParams } from "next/navigation";
import { Fact } from "@/components/ui/facts";
import { Link } from "@/components/ui/link";
import { projectPath, teamPath } from "@/components/workspace/paths";
import type { Cure, CurePlace } from "@/lib/protocol/cache/cures";
import type { Explanation } from "@/lib/protocol/cache/explain";

const PLACES: Record<CurePlace, [name: string, page: string]> = {
  rules: ["Routing Rules", "cdn/rules"],
  firewall: ["Firewall", "cdn/firewall"],
  caches: ["the cache settings", "settings/caches"],
  deployments: ["Deployments", "deployments"],
  simulation: ["Simulation", "cdn/simulation"],
  regions: ["Regions", "regions"],
};

/** What to change, with its headers set as code and a link to the page on which it is done. */
export function CureText({ text, place }: Cure) {
  const { team, project } = useParams<{ team: string; project: string }>();
  const [name, page] = place ? PLACES[place] : [];
  return (
    <span>
      {[...text.matchAll(/`([^`]+)`|[^`]+|`/g)].map(({ 0: plain, 1: code, index }) =>
        code ? (
          <code key={index} className="inline-block text-[0.92em] text-ink">
            {code}
          </code>
        ) : (
          plain
        ),
      )}{" "}
      {page && (
        <Link
          href={place === "regions" ? teamPath(team, page) : projectPath(team, project, page)}
          className="whitespace-nowrap font-medium text-ink underline underline-offset-4"
        >
          Open {name}
        </Link>
      )}
    </span>
  );
}

/** A response's reason and its cure, for a list of facts. `note` follows the reason. */
export function ExplanationFacts({ why, cure, note }: Explanation & { note?: string }) {
  return (
    <>
      <Fact label="Reason" wide>
        {why} {note}
      </Fact>
      {cure && (
        <Fact label="What to do" wide>
          <CureText {...cure} />
        </Fact>
      )}
    </>
  );
}
