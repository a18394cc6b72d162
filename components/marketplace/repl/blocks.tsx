import { cn } from "@/components/ui/cn";
import type { Block, BlockText } from "@/lib/control/marketplace/contract/blocks";

/** A provider names a colour and the theme picks it, so that it can be read in light and dark. */
const COLOURS: [RegExp, string][] = [
  [/red|error/i, "text-bad"],
  [/green|success/i, "text-good"],
  [/yellow|orange|amber|warn/i, "text-warn"],
  [/blue|purple|cyan|magenta/i, "text-accent"],
  [/gr[ae]y/i, "text-muted"],
];

/** Output is append-only, so an index is a stable key. */
function placed<Item>(items: Item[]): [number, Item][] {
  return [...items.entries()];
}

function Text({ part: { text, color = "", bold, italic, href } }: { part: BlockText }) {
  const colour = COLOURS.find(([names]) => names.test(color))?.[1];
  const className = cn(colour, bold && "font-semibold", italic && "italic");
  if (!href || !/^https?:\/\//i.test(href)) return <span className={className}>{text}</span>;
  return (
    <a href={href} target="_blank" rel="noreferrer" className={cn("underline", className)}>
      {text}
    </a>
  );
}

function BlockView({ block }: { block: Block }) {
  if (block.type === "paragraph") {
    return (
      <p className="wrap-anywhere whitespace-pre-wrap">
        {placed(block.children).map(([place, part]) => (
          <Text key={place} part={part} />
        ))}
      </p>
    );
  }
  const row = (Cell: "th" | "td", parts: BlockText[]) =>
    placed(parts).map(([place, part]) => (
      <Cell
        key={place}
        className={cn("border px-2.5 py-1", Cell === "th" && "bg-wash font-medium")}
      >
        <Text part={part} />
      </Cell>
    ));
  return (
    <table className="w-fit bg-surface text-left">
      <thead>{block.header && <tr>{row("th", block.header)}</tr>}</thead>
      <tbody>
        {placed(block.rows).map(([place, parts]) => (
          <tr key={place}>{row("td", parts)}</tr>
        ))}
      </tbody>
    </table>
  );
}

export function Blocks({ blocks }: { blocks: Block[] }) {
  if (blocks.length === 0) return <p className="text-muted">No output.</p>;
  return placed(blocks).map(([place, block]) => <BlockView key={place} block={block} />);
}
