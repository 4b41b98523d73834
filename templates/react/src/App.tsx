import {
  Keyboard,
  LevelMeters,
  ListenButton,
  Oscilloscope,
  ProcessorCard,
  useChain,
  useConnectionStatus,
  usePlugin,
} from "#wavecraft";

import { MainControl } from "./MainControl";

export function App() {
  const isConnected = useConnectionStatus() === "connected";
  const plugin = usePlugin();
  const chain = useChain();
  const name = plugin?.name ?? "{{plugin_name}}";

  return (
    <main>
      <title>{name}</title>
      <header>
        <h1>{name}</h1>
        {isConnected ? <ListenButton /> : <p role="status">Waiting for cargo wavecraft dev</p>}
      </header>
      <section className="wc-card overview">
        <MainControl />
        <Oscilloscope />
        <LevelMeters />
      </section>
      {/* Ready-made controls for every parameter. Replace them with your own as you go. */}
      {chain?.map((element) => (
        <ProcessorCard key={element.id} element={element} />
      ))}
      {plugin?.accepts_midi && <Keyboard />}
    </main>
  );
}
