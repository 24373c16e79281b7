// Seeded damage to files of JSON Lines.

/** A source of whole numbers below a bound, the same for one seed. */
export function seeded(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** Mends a dossier's trailer, as a careful forger would. */
function recount(lines) {
  const count = (pattern) => lines.filter((line) => pattern.test(line)).length;
  const trailer = JSON.stringify({ end: "dossier", segments: count(/^\{"segment"/), entries: count(/^(\[|\{"leaf")/) });
  return lines.map((line) => (line.startsWith('{"end"') ? trailer : line));
}

/** The text with one fault. It may happen to be unchanged. */
export function corrupt(text, random) {
  const lines = text.trimEnd().split("\n");
  const pick = (list) => list[random(list.length)];
  const [at, other] = [random(lines.length), random(lines.length)];
  const replaceOne = (pattern, change) => {
    const match = pick([...lines[at].matchAll(pattern)]);
    if (!match) return lines;
    return lines.with(at, lines[at].slice(0, match.index) + change(match[0]) + lines[at].slice(match.index + match[0].length));
  };
  const segmentEnd = lines.findIndex((line, n) => n > at && /^\{"(segment|end)"/.test(line));
  const faults = [
    () => replaceOne(/(?<=0x[0-9a-f]*)[0-9a-f]/g, () => pick("0123456789abcdef")),
    () => replaceOne(/(?<=[:,[])\d+/g, (number) => Math.max(0, Number(number) + pick([-2, -1, 1, 2]))),
    () => replaceOne(/(?<=[:,[])\d+/g, () => pick(["0", "null", "1.0", '"1"', "4294967297", "[]"])),
    () => replaceOne(/"0x\w+",/g, (hash) => pick(["", hash + hash])),
    () => replaceOne(/(?<="stream":)"\w+"/g, () => pick(['"lot"', '"other"', '"new"'])),
    () => replaceOne(/"\w+":\d+,/g, (field) => pick(["", field + field])),
    () => replaceOne(/./g, () => pick(["", ...'{}[]",:\\ 7'])),
    () => replaceOne(/,\{"n".*(?=\]$)/g, (record) => pick(["", record.replace(":", ": "), ',{"n":99}'])),
    () => recount(lines.toSpliced(at, 1)),
    () => recount(lines.toSpliced(at, 0, lines[other])),
    () => recount(lines.toSpliced(at, segmentEnd - at)),
    () => lines.with(at, lines[other]).with(other, lines[at]),
    () => lines.slice(0, at + 1),
  ];
  return `${pick(faults)().join("\n")}\n`;
}

const PATHS = ["[]", '["n"]', '["n",0]', '[ "n"]', '["\\u006e"]', "[-1]", "[1e+21]", "[100000000000000000000]", "[[]]", '"n"', "", `["${"é".repeat(510)}"]`, `["${"é".repeat(511)}"]`];
const VALUES = ["1", "1.0", "-0", "1e+21", "1e21", "[]", "{}", "[1]", "{ }", '"\\u001f"', '"\\u001F"', '"\\ud800"', "null", " null", ""];

/** The text with one fault in a record that is committed field by field. */
export function corruptFields(text, random) {
  const lines = text.trimEnd().split("\n");
  const pick = (list) => list[random(list.length)];
  const at = pick([...lines.keys()].filter((n) => lines[n].includes('"fields"')));
  const json = JSON.parse(lines[at]);
  const { fields, record, digest } = json;
  const half = digest?.slice(0, 34);
  const faults = [
    Array.isArray(json) && [() => (json[3] = pick([null, [], { b: 1, a: 2 }, { ...json[3], n: 99 }])), () => json.splice(random(4), 1), () => json.push(1)],
    !Array.isArray(json) && [
      () => (json[pick(["record", "seed", "salt", "fields"])] = pick([undefined, null, half, [], "1"])),
      () => (json.kind = pick([undefined, "single", "Fields"])),
    ],
    record && [() => (json.record = pick([...VALUES, ` ${record}`, record.replace("é", "\\u00e9"), record.replace(":", ":1")]))],
    fields && [
      () => (pick(fields).path = pick(PATHS)),
      () => (pick(fields).value = pick(VALUES)),
      () => (pick(fields)[pick(["path", "value", "salt", "proof"])] = pick([undefined, null, 1, half, {}])),
      () => (pick(fields).proof[pick(["index", "sizes"])] = pick([[], [1], [3], [4], [5], [1, 1], [4097]])),
      () => fields.forEach(({ proof }) => (proof.sizes = [4])),
      () => fields.splice(random(fields.length), 1, ...pick([[], [pick(fields), pick(fields)], [null]])),
      () => fields.reverse(),
    ],
  ];
  pick(faults.filter(Boolean).flat())();
  return `${lines.with(at, JSON.stringify(json)).join("\n")}\n`;
}
