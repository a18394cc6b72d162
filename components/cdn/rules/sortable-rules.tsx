"use client";

import {
  type Announcements,
  closestCenter,
  DndContext,
  KeyboardSensor,
  PointerSensor,
  useSensor,
  useSensors,
} from "@dnd-kit/core";
import {
  SortableContext,
  sortableKeyboardCoordinates,
  verticalListSortingStrategy,
} from "@dnd-kit/sortable";
import { type ReactNode, useId } from "react";

interface SortableRulesProps {
  rules: { id: string; name: string }[];
  onMove(id: string, ontoId: string): void;
  children: ReactNode;
}

/** Dragging by pointer, and by keyboard: Space lifts a rule, the arrows move it, and Space drops it. */
export function SortableRules({ rules, onMove, children }: SortableRulesProps) {
  const sensors = useSensors(
    useSensor(PointerSensor, { activationConstraint: { distance: 4 } }),
    useSensor(KeyboardSensor, {
      coordinateGetter: sortableKeyboardCoordinates,
      scrollBehavior: "auto",
    }),
  );
  const at = (verb: string, activeId: unknown, overId: unknown = activeId) =>
    `${rules.find(({ id }) => id === activeId)?.name} ${verb} position ${rules.findIndex(({ id }) => id === overId) + 1}.`;
  const announcements: Announcements = {
    onDragStart: ({ active }) => at("is at", active.id),
    onDragOver: ({ active, over }) => at("is at", active.id, over?.id),
    onDragEnd: ({ active, over }) => at("was dropped at", active.id, over?.id),
    onDragCancel: ({ active }) => at("stays at", active.id),
  };
  return (
    <DndContext
      id={useId()}
      sensors={sensors}
      collisionDetection={closestCenter}
      accessibility={{ announcements }}
      onDragEnd={({ active, over }) =>
        over && over.id !== active.id && onMove(String(active.id), String(over.id))
      }
    >
      <SortableContext items={rules} strategy={verticalListSortingStrategy}>
        <ol aria-label="Rules">{children}</ol>
      </SortableContext>
    </DndContext>
  );
}
