// A lot's records as columns and cells. It knows nothing of verdicts.

import { eachInSlices } from "../slices.js";
import { hasValues, valuesOf } from "../values.js";

/** @import { Content, NamedValue } from "../values.js" */
/**
 * @typedef {object} Column
 * @property {string} name
 * @property {number} at Its place among a row's cells.
 * @property {string} first Its first value.
 * @property {boolean} varies
 * @property {number} present How many records have it.
 * @property {number} filled How many of those are not blank.
 * @property {number} numbers
 * @property {number} times
 */
/** @typedef {{ cells: (string | undefined)[], isCut: boolean, hidesFields: boolean }} SheetRow It is cut if some of its values have no column. */
/**
 * @typedef {object} Sheet
 * @property {Column[]} columns The time first, then numbers, then the rest.
 * @property {(SheetRow | undefined)[]} rows
 * @property {NamedValue[]} constants What all records that have values agree on.
 * @property {Column[]} shown The columns that tell records apart.
 * @property {Column[]} numeric Those that can be drawn, the likeliest first.
 * @property {Column | undefined} time The records' own time.
 * @property {boolean} isCut
 */

export const MAX_COLUMNS = 256;
const MAX_NAME = 200;
/** A logger writes "ERR" now and then, and its column is still one of numbers. */
const MOSTLY = 0.8;
/** "007" is a name, and so is a number of more digits than any measurement has. */
const NUMBER = /^[+-]?(?:(?:0|[1-9]\d{0,24})(?:\.\d{0,40})?|\.\d{1,40})(?:e[+-]?\d{1,3})?$/i;
const DATE_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;
const NAMES_A_TIME = /(^|[^a-z])(time|timestamp|datetime|date|ts|when|at|epoch)($|[^a-z])/i;
const NAMES_A_TEMPERATURE = /temp|celsius|fahrenheit|°/i;

/** @type {(row: SheetRow | undefined, column: Column) => boolean} Such a cell may be hidden, or absent: nothing tells which. */
export const isUnshown = (row, { at }) => Boolean(row?.hidesFields) && row?.cells[at] === undefined;

/** @param {string | undefined} cell */
export function numberOf(cell) {
  const value = cell !== undefined && NUMBER.test(cell.trim()) ? Number(cell) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/**
 * A cell's Unix time in milliseconds. A time without a zone is read as UTC, so that it is shown as written.
 * @type {(cell: string | undefined, column: Pick<Column, "name">) => number | undefined}
 */
export function timeOf(cell = "", { name }) {
  const [, date, clock = "00:00", zone = "Z"] = DATE_TIME.exec(cell.trim()) ?? [];
  if (date) {
    const offset = /^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.slice(3).replace(":", "") || "00"}` : "Z";
    const time = Date.parse(`${date}T${clock}${offset}`);
    return Number.isNaN(time) ? undefined : time;
  }
  const value = numberOf(cell);
  if (value === undefined || !NAMES_A_TIME.test(name)) return undefined;
  // Seconds, milliseconds, microseconds or nanoseconds: only one of them falls between 2001 and 2096.
  return [1e3, 1, 1e-3, 1e-6].map((unit) => value * unit).find((time) => time >= 1e12 && time < 4e12);
}

/** @param {Column} column Whether its times are local ones, of a zone that it does not name. */
export const lacksZone = ({ first }) => DATE_TIME.test(first.trim()) && !DATE_TIME.exec(first.trim())?.[3];

/** @type {(columns: Map<string, Column>, content: Content) => SheetRow} */
function readRow(columns, content) {
  const { values, hasMore } = valuesOf(content, MAX_COLUMNS) ?? { values: [["value", content.text ?? ""]], hasMore: false };
  /** @type {SheetRow} */
  const row = { cells: [], isCut: hasMore, hidesFields: Boolean(content.hiddenFields) };
  for (const [path, value] of values) {
    const name = path.length > MAX_NAME ? `${path.slice(0, MAX_NAME)}…` : path;
    if (!columns.has(name) && columns.size < MAX_COLUMNS) {
      columns.set(name, { name, at: columns.size, first: value, varies: false, present: 0, filled: 0, numbers: 0, times: 0 });
    }
    const column = columns.get(name);
    // Two values can have one name, and the second must not pass for the first.
    if (!column || row.cells[column.at] !== undefined) {
      row.isCut = true;
      if (column) column.varies = true;
      continue;
    }
    row.cells[column.at] = value;
    column.varies ||= value !== column.first;
    column.present++;
    if (value !== "" && value !== "null") column.filled++;
    if (numberOf(value) !== undefined) column.numbers++;
    if (timeOf(value, column) !== undefined) column.times++;
  }
  return row;
}

/** @type {(columns: Column[], ...preferences: ((column: Column) => boolean)[]) => Column[]} */
const preferring = (columns, ...preferences) =>
  [...columns].sort((a, b) => preferences.map((holds) => Number(holds(b)) - Number(holds(a))).find(Boolean) ?? 0);

/** @type {(contents: Content[], signal?: AbortSignal) => Promise<Sheet>} */
export async function readSheet(contents, signal) {
  /** @type {Map<string, Column>} */
  const byName = new Map();
  /** @type {Sheet["rows"]} */
  const rows = [];
  await eachInSlices(contents, signal, (content) => rows.push(hasValues(content) ? readRow(byName, content) : undefined));

  const records = rows.filter(Boolean).length;
  const all = [...byName.values()];
  /** @param {Column} column */
  const isConstant = ({ varies, present }) => !varies && present === records;
  // A date that never changes, such as "best before", is not when the readings were taken.
  const times = all.filter((column) => column.varies && column.times >= MOSTLY * records);
  const [time] = preferring(times, ({ name }) => /time/i.test(name), ({ name }) => NAMES_A_TIME.test(name));
  const numbers = all.filter((column) => column !== time && column.numbers > 1 && column.numbers >= MOSTLY * column.filled);
  const numeric = preferring(numbers, ({ name }) => NAMES_A_TEMPERATURE.test(name), ({ varies }) => varies);
  const columns = [...new Set([...(time ? [time] : []), ...numeric, ...all])];
  return {
    columns,
    rows,
    constants: all.filter(isConstant).map(({ name, first }) => [name, first]),
    shown: records > 1 && !all.every(isConstant) ? columns.filter((column) => !isConstant(column)) : columns,
    numeric: numeric.some(({ name, varies }) => varies || NAMES_A_TEMPERATURE.test(name)) ? numeric : [],
    time,
    isCut: rows.some((row) => row?.isCut),
  };
}
