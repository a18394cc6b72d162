"use client";

import { Search } from "lucide-react";
import { useRouter } from "next/navigation";
import { useTheme } from "next-themes";
import { type KeyboardEvent, useEffect, useId, useRef, useState } from "react";
import { Avatar } from "@/components/ui/avatar";
import { Dialog } from "@/components/ui/dialog";
import { Key } from "@/components/ui/key";
import { useOpenProject, useWorkspace } from "@/components/workspace/workspace";
import { type Command, type Effects, listCommands, searchCommands } from "./commands";

const GROUPS = ["Actions", "Projects", "Pages", "Teams", "Preferences"];
/** Typing finds the rest. */
const MOST = { inGroup: 30, projects: 8 };
const STEPS: Record<string, number> = { ArrowUp: -1, ArrowDown: 1 };

function arrange(commands: Command[], typed: string): [heading: string, Command[]][] {
  if (typed.trim()) return [["Results", searchCommands(commands, typed).slice(0, MOST.inGroup)]];
  return GROUPS.map((heading) => [
    heading,
    commands
      .filter(({ group, isRemote }) => group === heading && !isRemote)
      .slice(0, heading === "Projects" ? MOST.projects : MOST.inGroup),
  ]);
}

interface OptionProps {
  id: string;
  command: Command;
  isChosen: boolean;
  onPoint(): void;
  onRun(): void;
}

function Option({
  id,
  command: { label, place, icon: Icon },
  isChosen,
  onPoint,
  onRun,
}: OptionProps) {
  const element = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (isChosen) element.current?.scrollIntoView({ block: "nearest" });
  }, [isChosen]);
  return (
    <button
      ref={element}
      id={id}
      type="button"
      role="option"
      tabIndex={-1}
      aria-selected={isChosen}
      onPointerMove={onPoint}
      onClick={onRun}
      className="flex h-9 w-full items-center gap-2.5 rounded-md px-2 text-left aria-selected:bg-accent-wash"
    >
      {Icon ? <Icon className="mx-0.5 size-4 shrink-0 text-muted" /> : <Avatar name={label} />}
      <span className="min-w-0 flex-1 truncate">{label}</span>
      <span className="max-w-2/5 truncate text-muted text-xs">{place}</span>
    </button>
  );
}

/** The focus stays in the field, as ARIA's combobox pattern has it. */
export function Palette({ onClose, ...effects }: Omit<Effects, "setTheme"> & { onClose(): void }) {
  const router = useRouter();
  const { setTheme } = useTheme();
  const [typed, setTyped] = useState("");
  const commands = listCommands(useWorkspace(), useOpenProject(), { ...effects, setTheme });
  const groups = arrange(commands, typed).filter(([, listed]) => listed.length > 0);

  const listed = groups.flatMap(([, members]) => members);
  const [chosen, choose] = useState(0);
  const listId = useId();

  function run({ effect }: Command) {
    onClose();
    if (typeof effect === "string") router.push(effect);
    else effect();
  }

  function onKeyDown(event: KeyboardEvent) {
    const command = listed[chosen];
    const step = STEPS[event.key];
    if (!command || event.nativeEvent.isComposing || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (step) choose((chosen + step + listed.length) % listed.length);
    else run(command);
  }

  return (
    <Dialog title="Command palette" hideTitle onClose={onClose}>
      <div className="flex shrink-0 items-center gap-2.5 border-b pr-14 pl-4">
        <Search className="size-4 shrink-0 text-muted" />
        <input
          role="combobox"
          aria-label="Search pages, projects and actions"
          aria-autocomplete="list"
          aria-controls={listId}
          aria-expanded={listed.length > 0}
          aria-activedescendant={listed[chosen] && `${listId}-${chosen}`}
          autoComplete="off"
          autoCapitalize="none"
          spellCheck={false}
          placeholder="Find a page, project or action"
          value={typed}
          onChange={({ target }) => {
            setTyped(target.value);
            choose(0);
          }}
          onKeyDown={onKeyDown}
          className="h-13 min-w-0 flex-1 text-base outline-none placeholder:text-muted sm:text-[15px]"
        />
      </div>
      <div
        id={listId}
        role="listbox"
        aria-label="Commands"
        tabIndex={-1}
        hidden={listed.length === 0}
        className="max-h-96 scroll-pt-9 scroll-pb-2 overflow-y-auto p-2 pt-0 outline-none"
      >
        {groups.map(([heading, members]) => (
          // biome-ignore lint/a11y/useSemanticElements: A list box cannot hold a fieldset.
          <div key={heading} role="group" aria-label={heading}>
            <p aria-hidden className="px-2 pt-3 pb-1 text-muted text-xs">
              {heading}
            </p>
            {members.map((command) => {
              const index = listed.indexOf(command);
              return (
                <Option
                  key={`${command.label} ${command.effect}`}
                  id={`${listId}-${index}`}
                  command={command}
                  isChosen={index === chosen}
                  onPoint={() => choose(index)}
                  onRun={() => run(command)}
                />
              );
            })}
          </div>
        ))}
      </div>
      <p role="status" className="wrap-anywhere px-4 py-10 text-center text-muted empty:p-0">
        {listed.length === 0 && `Nothing matches “${typed.trim()}”.`}
      </p>
      <p className="flex shrink-0 items-center gap-1 border-t bg-canvas px-4 py-2.5 text-muted text-xs max-sm:hidden">
        <Key>↑</Key> <Key>↓</Key> <span className="mr-3">to choose</span>
        <Key>Enter</Key> <span className="mr-3">to open</span>
        <Key>Esc</Key> to close
      </p>
    </Dialog>
  );
}
