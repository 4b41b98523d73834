import { expect, test } from "vitest";

import { type ChainElement, filterChain, layOutChain } from "../../library/chain";
import { parameter } from "./fake-host";

const PARAMETERS = [
  parameter({ id: "gain_level" }),
  parameter({ id: "gain_bypass", type: "bool" }),
  parameter({ id: "gain_2_low", name: "Bass", group: "Tone" }),
  parameter({ id: "gain_2_level" }),
  parameter({ id: "gain_2_bypass", type: "bool" }),
];

function outline(chain: readonly ChainElement[]) {
  return chain.map(({ name, groups }) => [
    name,
    ...groups.flatMap((group) => group.parameters.map(({ id }) => id)),
  ]);
}

test("without a list of processors, the bypass switches give the chain", () => {
  expect(outline(layOutChain(PARAMETERS, []))).toEqual([
    ["Gain", "gain_level"],
    ["Gain 2", "gain_2_level", "gain_2_low"],
  ]);
});

test("a declared owner beats a prefix, and no parameter is lost", () => {
  const parameters = [parameter({ id: "a_b_x", processor: "a" }), parameter({ id: "stray" })];
  expect(outline(layOutChain(parameters, [{ id: "a", name: "First" }, { id: "a_b" }]))).toEqual([
    ["First", "a_b_x"],
    ["A B"],
    ["Parameters", "stray"],
  ]);
});

test("a search keeps what has all its words", () => {
  expect(outline(filterChain(layOutChain(PARAMETERS, []), " tone BASS"))).toEqual([["Gain 2", "gain_2_low"]]);
});
