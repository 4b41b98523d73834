import { useEffect, useRef } from "react";

import {
  type BuildStatus,
  ListenButton,
  useAudioStatus,
  useBuildStatus,
  useConnectionStatus,
  useInputs,
  usePlugin,
} from "#wavecraft";

import type { Actions } from "./actions";
import { Icon } from "./Icon";
import { ThemeButton } from "./ThemeButton";

interface State {
  tone: "good" | "busy" | "fault";
  text: string;
}

/** The plugin's name and state, and the controls of what goes in and comes out. */
export function TopBar({ actions }: { actions: Actions }) {
  const name = usePlugin()?.name ?? "Wavecraft";
  const connection = useConnectionStatus();
  const build = useBuildStatus();
  const muted = useAudioStatus()?.muted ?? false;
  const { tone, text }: State =
    connection === "connected"
      ? describeBuild(build)
      : { tone: "busy", text: connection === "connecting" ? "Connecting" : "Reconnecting" };

  // The tab is often behind the editor, where only its title shows.
  useEffect(() => {
    document.title = tone === "good" ? name : `${text} · ${name}`;
  }, [name, tone, text]);

  return (
    <header className="top-bar">
      <div className="identity">
        <img src="./icon.svg" alt="" width={22} height={22} />
        <h1>{name}</h1>
        <span className="state" data-tone={tone} role="status" aria-label="Build">
          {text}
        </span>
      </div>
      <div className="routing">
        <fieldset disabled={connection !== "connected"}>
          <InputPicker actions={actions} />
          <button
            type="button"
            className="wc-button mute"
            aria-label="Mute"
            aria-pressed={muted}
            title="Silence the host's speakers"
            onClick={() => actions.setMuted(!muted)}
          >
            <Icon name={muted ? "muted" : "speaker"} />
            <span>Mute</span>
          </button>
        </fieldset>
        <ListenButton />
      </div>
      <ThemeButton />
    </header>
  );
}

function describeBuild(build: BuildStatus | null): State {
  switch (build?.phase) {
    case undefined:
      return { tone: "good", text: "Connected" };
    case "building":
      return { tone: "busy", text: "Building" };
    case "failed":
      return { tone: "fault", text: "Build failed" };
    case "faulted":
      return { tone: "fault", text: "Plugin fault" };
    case "ready":
      if (build.reload_ms === undefined) return { tone: "good", text: "Live" };
      return { tone: "good", text: `Reloaded in ${(build.reload_ms / 1000).toFixed(2)} s` };
  }
}

function InputPicker({ actions }: { actions: Actions }) {
  const inputs = useInputs();
  const filePicker = useRef<HTMLInputElement>(null);
  return (
    <>
      <span className="caption" aria-hidden>
        Input
      </span>
      <select
        aria-label="Input"
        className="wc-menu"
        value={inputs?.current ?? ""}
        onChange={(event) => actions.setInput(event.target.value)}
      >
        {inputs?.choices.map(({ source, label }) => (
          <option key={source} value={source}>
            {label}
          </option>
        ))}
      </select>
      <button
        type="button"
        className="wc-button square"
        aria-label="Play an audio file"
        title="Play an audio file, or drop one on the page"
        onClick={() => filePicker.current?.click()}
      >
        <Icon name="file" />
      </button>
      <input
        ref={filePicker}
        type="file"
        accept="audio/*"
        hidden
        onChange={({ target }) => {
          const file = target.files?.[0];
          if (file) actions.upload(file);
          // Otherwise choosing the same file again would be no change.
          target.value = "";
        }}
      />
    </>
  );
}
