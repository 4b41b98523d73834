import { BYPASS_SUFFIX, type ParameterInfo, type ProcessorInfo } from "./protocol";

/** Parameters under one heading. */
export interface ParameterGroup {
  /** Empty for those that declare no group. */
  name: string;
  parameters: ParameterInfo[];
}

/** One processor, with its parameters laid out for display. */
export interface ChainElement {
  /** Empty for the element that gathers parameters of no known processor. */
  id: string;
  name: string;
  latencySamples: number;
  /** Without the bypass switch. */
  groups: ParameterGroup[];
}

/** Sorts parameters into their processors. Where none are listed, the bypass switches reveal them. */
export function layOutChain(
  parameters: readonly ParameterInfo[],
  listed: readonly ProcessorInfo[],
): ChainElement[] {
  const processors = listed.length > 0 ? listed : inferProcessors(parameters);
  const chain = processors.map(toElement);
  const strays = toElement({ id: "", name: "Parameters" });

  for (const parameter of parameters) {
    const owner = ownerOf(parameter, chain) ?? strays;
    if (owner === strays || parameter.id !== owner.id + BYPASS_SUFFIX) addToGroup(owner.groups, parameter);
  }
  return strays.groups.length > 0 ? [...chain, strays] : chain;
}

/** The part of a chain in which each word of `query` occurs in a name, a group or an id. */
export function filterChain(chain: readonly ChainElement[], query: string): readonly ChainElement[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return chain;
  return chain.flatMap((element) => {
    const groups = element.groups.flatMap((group) => {
      const parameters = group.parameters.filter(({ id, name }) => {
        const text = `${element.name} ${group.name} ${name} ${id}`.toLowerCase();
        return words.every((word) => text.includes(word));
      });
      return parameters.length > 0 ? [{ ...group, parameters }] : [];
    });
    return groups.length > 0 ? [{ ...element, groups }] : [];
  });
}

function inferProcessors(parameters: readonly ParameterInfo[]): ProcessorInfo[] {
  return parameters
    .filter(({ id, type }) => type === "bool" && id.endsWith(BYPASS_SUFFIX))
    .map(({ id }) => ({ id: id.slice(0, -BYPASS_SUFFIX.length) }));
}

function toElement({ id, name, latency_samples }: ProcessorInfo): ChainElement {
  const titleCasedId = id.replaceAll("_", " ").replace(/(^| )./g, (start) => start.toUpperCase());
  return { id, name: name ?? titleCasedId, latencySamples: latency_samples ?? 0, groups: [] };
}

/** The longest prefix wins, since `gain_2_level` also starts with `gain_`. */
function ownerOf({ id, processor }: ParameterInfo, chain: ChainElement[]): ChainElement | undefined {
  return (
    chain.find((element) => element.id === processor) ??
    chain.filter((element) => id.startsWith(`${element.id}_`)).sort((a, b) => b.id.length - a.id.length)[0]
  );
}

function addToGroup(groups: ParameterGroup[], parameter: ParameterInfo): void {
  const name = parameter.group ?? "";
  const group = groups.find((candidate) => candidate.name === name);
  if (group) group.parameters.push(parameter);
  // Below a heading, ungrouped parameters would seem to belong to it.
  else if (name === "") groups.unshift({ name, parameters: [parameter] });
  else groups.push({ name, parameters: [parameter] });
}
