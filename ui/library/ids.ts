/* eslint-disable @typescript-eslint/no-empty-object-type -- `cargo wavecraft dev` adds the members */
declare global {
  /** Each parameter id of the plugin, and the type of its value. */
  interface WavecraftParameters {}
  /** Each processor id of the plugin. */
  interface WavecraftProcessors {}
}

type KeysOrAnyString<Map> = [keyof Map] extends [never] ? string : keyof Map & string;

/** One of the plugin's parameter ids; any string until `dev` has generated them. */
export type ParameterId = KeysOrAnyString<WavecraftParameters>;

/** One of the plugin's processor ids; any string until `dev` has generated them. */
export type ProcessorId = KeysOrAnyString<WavecraftProcessors>;

/** `boolean` for a switch and `number` for the rest; either until `dev` has generated the ids. */
export type ValueOf<Id extends string> = Id extends keyof WavecraftParameters
  ? WavecraftParameters[Id]
  : number | boolean;
