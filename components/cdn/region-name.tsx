import { regionLocation } from "@/lib/protocol/regions/regions";

export function RegionName({ region }: { region: string }) {
  return (
    <span className="flex items-baseline gap-2 whitespace-nowrap">
      <code className="font-medium text-[13px]">{region}</code>{" "}
      <span className="text-[13px] text-muted max-sm:hidden">{regionLocation(region)?.city}</span>
    </span>
  );
}
