import { SPANS } from "@/lib/protocol/text/units";

export { formatCount, formatShare, plural } from "@/lib/protocol/text/counts";
export { formatSeconds } from "@/lib/protocol/text/units";

export function formatRelative(at: number, now: number): string {
  const distance = Math.abs(now - at) / 1000;
  const [unit, seconds] = SPANS.find(([, length]) => distance >= length) ?? ["s", 1];
  if (unit === "s") return "just now";
  return at < now
    ? `${Math.floor(distance / seconds)}${unit} ago`
    : `in ${Math.round(distance / seconds)}${unit}`;
}

export function formatMs(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(2)} s`;
  return `${milliseconds.toFixed(milliseconds < 100 ? 1 : 0)} ms`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const units = ["kB", "MB", "GB", "TB"];
  const power = Math.min(units.length, Math.floor(Math.log2(bytes) / 10));
  return `${(bytes / 1024 ** power).toFixed(1)} ${units[power - 1]}`;
}

export function toSlug(name: string): string {
  const words =
    name
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  return words.join("-");
}
