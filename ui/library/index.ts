/** The client, hooks and components for a plugin's UI. Import `styles/index.css` for the components. */

export { type ChainElement, filterChain, type ParameterGroup } from "./chain";
export { type AudioStatus, type Meters, WavecraftClient } from "./client/client";
export { type ConnectionStatus, HostError } from "./client/connection";
export type { Readable } from "./client/store";
export { Keyboard } from "./components/Keyboard";
export { LevelMeters } from "./components/LevelMeters";
export { ListenButton } from "./components/ListenButton";
export { Oscilloscope } from "./components/Oscilloscope";
export { ParameterControl } from "./components/ParameterControl";
export { ProcessorCard } from "./components/ProcessorCard";
export { Spectrum } from "./components/Spectrum";
export { useClient, useReadable, WavecraftContext } from "./context";
export {
  type ParameterHandle,
  useAllParameters,
  useAudioStatus,
  useBuildStatus,
  useChain,
  useConnectionStatus,
  useInputs,
  useMeterFrame,
  useOscilloscopeFrame,
  useParameter,
  usePlugin,
  useProcessorBypass,
  useSpectrumFrame,
} from "./hooks";
export type { ParameterId, ProcessorId, ValueOf } from "./ids";
export type { ListenerState } from "./listen/listener";
export type {
  BuildStatus,
  Inputs,
  Levels,
  OscilloscopeFrame,
  ParameterInfo,
  PluginInfo,
  ProcessorInfo,
  SpectrumFrame,
} from "./protocol";
export { formatValue, linearToDb, parseValue, positionToValue, valueToPosition } from "./values";
