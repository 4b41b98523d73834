import "../library/styles/index.css";
import "./layout.css";
import "./parts.css";

import { StrictMode } from "react";
import { createRoot } from "react-dom/client";

import { WavecraftClient, WavecraftContext } from "#wavecraft";

import { Panel } from "./Panel";

// The page's own origin, so that a forwarded port works.
const client = new WavecraftClient(location.origin.replace(/^http/, "ws"));

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <WavecraftContext value={client}>
      <Panel />
    </WavecraftContext>
  </StrictMode>,
);
