import { type Place, placeName } from "@/lib/protocol/redirects/import-report";
import { quoted } from "@/lib/protocol/redirects/parse-redirect";
import { formatCount, plural } from "@/lib/protocol/text/counts";

const ROWS_NAMED = 20;

/** Each follows a count of rows. */
const FATES = {
  formula: "left out for a spreadsheet's error in the first cell",
  remark: "left out for starting with #",
  disabled: "left out as disabled",
  repeated: "left out for a repeated source",
  https: "left out for only changing http to https, which would loop here",
  pattern: "left out, since only a routing rule can do the same",
  exact: "kept for one exact address, though only a routing rule can match more",
  literal: "kept with a *, :name or $1 in the destination, which only a routing rule fills in",
  hidden: "hidden by a bulk redirect for the same path, which applies before any rule",
};

/** Counts the rows that were not imported as they stand, and names the first of each kind. */
export class NamedRows {
  private readonly kinds = new Map<keyof typeof FATES, { count: number; named: string[] }>();

  add(fate: keyof typeof FATES, place: Place, source: string, winner?: Place): void {
    const kind = this.kinds.get(fate) ?? { count: 0, named: [] };
    this.kinds.set(fate, kind);
    if (++kind.count > ROWS_NAMED) return;
    const instead = winner ? ` in favour of ${placeName(winner).toLowerCase()}` : "";
    kind.named.push(`${placeName(place).toLowerCase()} ${quoted(source)}${instead}`);
  }

  notes(): string[] {
    return [...this.kinds].map(([fate, { count, named }]) => {
      const more = count > named.length ? ` and ${formatCount(count - named.length)} more` : "";
      return `${plural(count, "row")} ${FATES[fate]}: ${named.join(", ")}${more}.`;
    });
  }
}
