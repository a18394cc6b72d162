"use client";

import { useSortable } from "@dnd-kit/sortable";
import { CSS } from "@dnd-kit/utilities";
import { ArrowDown, ArrowUp, Ellipsis, GripVertical, Pencil, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { cn } from "@/components/ui/cn";
import { Menu, MenuItem, MenuSeparator } from "@/components/ui/menu";
import { type CHANGE_NAMES, ChangeBadge, ChangedBy } from "@/components/ui/staging";
import { Switch } from "@/components/ui/switch";
import { RowButton } from "@/components/ui/table";
import type { Author } from "@/lib/protocol/staging/authors";

interface RuleRowProps {
  rule: {
    id: string;
    name: string;
    description?: string;
    enabled: boolean;
    /** How it is staged, and by whom. */
    action?: keyof typeof CHANGE_NAMES;
    authors?: Author[];
  };
  /** What it matches and does, in two lines. */
  children: ReactNode;
  /** A badge for what it does. */
  kind: ReactNode;
  /** From 1, among all the rules. */
  position: number;
  isLast: boolean;
  /** How often it has matched, if it is live. */
  usage?: ReactNode;
  refusal?: string;
  /** Why it cannot be dragged just now. */
  dragRefusal?: string;
  onEdit(): void;
  onEnable(enabled: boolean): void;
  onMove(to: number): void;
  onDelete(): void;
}

/** A row of an ordered list of rules, for routing or the firewall. */
export function RuleRow({
  rule,
  children,
  kind,
  position,
  isLast,
  usage,
  refusal,
  dragRefusal,
  onEdit,
  onEnable,
  onMove,
  onDelete,
}: RuleRowProps) {
  const { name, description, enabled, action } = rule;
  const {
    attributes,
    listeners,
    setNodeRef,
    setActivatorNodeRef,
    transform,
    transition,
    isDragging,
  } = useSortable({ id: rule.id, disabled: Boolean(dragRefusal) });
  const menuButton = (
    <Button
      variant="ghost"
      size="icon"
      aria-label={`Actions for ${name}`}
      className="relative z-10"
    >
      <Ellipsis />
    </Button>
  );
  return (
    <li
      ref={setNodeRef}
      style={{ transform: CSS.Translate.toString(transform && { ...transform, x: 0 }), transition }}
      className={cn(
        "relative flex items-center gap-2 border-t bg-surface py-2.5 pr-3 pl-2 hover:bg-canvas sm:gap-3",
        isDragging && "z-20 border-b shadow-pop",
      )}
    >
      <Button
        ref={setActivatorNodeRef}
        {...attributes}
        {...listeners}
        variant="ghost"
        size="icon"
        aria-label={`Reorder ${name}`}
        refusal={dragRefusal}
        className="relative z-10 cursor-grab touch-none"
      >
        <GripVertical />
      </Button>
      <span className="-ml-2 min-w-4 text-right text-muted text-xs tabular-nums">{position}</span>
      <div className="grid min-w-0 flex-1 gap-x-6 gap-y-1 md:grid-cols-[2fr_3fr]">
        <div className="min-w-0 self-center">
          <div className="flex items-center gap-2">
            <RowButton
              onClick={onEdit}
              className={cn("truncate font-medium", !enabled && "text-muted")}
            >
              {name}
            </RowButton>
            {action && <ChangeBadge action={action} />}
            {!enabled && <Badge>Off</Badge>}
          </div>
          {action && (
            <p className="truncate">
              <ChangedBy authors={rule.authors} />
            </p>
          )}
          {description && <p className="truncate text-[13px] text-muted">{description}</p>}
          {usage && <p className="truncate text-muted text-xs leading-5">{usage}</p>}
        </div>
        <div className="min-w-0 self-center font-mono text-xs leading-5">{children}</div>
      </div>
      <span className="w-20 max-sm:hidden">{kind}</span>
      <Switch label={`Enable ${name}`} checked={enabled} refusal={refusal} onChange={onEnable} />
      <Menu align="end" trigger={menuButton}>
        <MenuItem onSelect={onEdit}>
          <Pencil /> {refusal ? "View" : "Edit"}
        </MenuItem>
        <MenuItem
          disabled={Boolean(refusal) || position === 1}
          onSelect={() => onMove(position - 1)}
        >
          <ArrowUp /> Move up
        </MenuItem>
        <MenuItem disabled={Boolean(refusal) || isLast} onSelect={() => onMove(position + 1)}>
          <ArrowDown /> Move down
        </MenuItem>
        <MenuSeparator />
        <MenuItem disabled={Boolean(refusal)} onSelect={onDelete}>
          <Trash2 /> Delete
        </MenuItem>
      </Menu>
    </li>
  );
}
