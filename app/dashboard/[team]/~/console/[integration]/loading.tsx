import { Skeleton } from "@/components/ui/states";

export default function Loading() {
  return (
    <div role="status" aria-label="Loading">
      <Skeleton className="h-72 rounded-lg" />
    </div>
  );
}
