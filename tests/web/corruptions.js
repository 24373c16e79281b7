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
