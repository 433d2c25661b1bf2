// The page's numbers, as explorer.py packs them: reading them, wording them, and saving them.
"use strict";
const { groups, start } = JSON.parse(document.getElementById("data").textContent);

// An element whose children are nodes or text, so that no label is ever read as HTML.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function values(column) {
  if (column.values) return column.values;
  if (column.labels) return (column.values = column.labels);
  const text = atob(column.data);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const type = { 1: Int8Array, 4: Float32Array, 8: Float64Array }[column.bytes];
  return (column.values = new type(bytes.buffer));
}

const size = (dim) => values(dim).length;
const indices = (dim) => [...values(dim).keys()];

// A column's value at a point, which is a position for each dimension's name.
function valueAt(group, column, point) {
  column.sizes ??= column.dims.map((name) => size(group.dims.find((dim) => dim.name === name)));
  let flat = 0;
  column.dims.forEach((name, i) => (flat = flat * column.sizes[i] + point[name]));
  return values(column)[flat];
}

function worded(column, value) {
  if (column.labels) return (column.meanings ??= new Map(column.words)).get(value) ?? value;
  if (column.switch) return value ? "yes" : "no";
  const shown = value * column.scale;
  const number = String(Math.abs(shown) >= 1e6 ? +shown.toFixed(0) : +shown.toPrecision(6));
  return column.unit === "%" ? `${number}%` : `${number} ${column.unit}`.trim();
}

// Why a point has no value.
function reason(group, point) {
  const code = group.status ? valueAt(group, group.status, point) : 0;
  if (!code) return "No value: this quantity has none at this point.";
  return `No result: ${group.status.reasons[code].filter(Boolean).join(". ")}`;
}

// A cell of a CSV file. Text that a spreadsheet would run as a formula stays text.
function cell(column, value) {
  if (column.reasons) value = column.reasons[value][0];
  if (typeof value === "string") {
    const runs = /^[=+\-@\t\r]/.test(value) && !/^[+-]?[\d.]+(e[+-]?\d+)?%?$/.test(value);
    return `"${runs ? "'" : ""}${value.replaceAll('"', '""')}"`;
  }
  if (Number.isNaN(value)) return "";
  return String(column.bytes === 4 ? +value.toPrecision(7) : value).replace("Infinity", "inf");
}

const rowCount = (group) => group.dims.reduce((count, dim) => count * size(dim), 1);

function download(group) {
  const columns = [...group.dims, ...group.columns, ...group.variables, group.status].filter(Boolean);
  const lines = [columns.map((column) => cell({}, column.name)).join()];
  for (let row = 0, rows = rowCount(group); row < rows; row++) {
    const point = {};
    group.dims.reduceRight((rest, dim) => {
      point[dim.name] = rest % size(dim);
      return Math.floor(rest / size(dim));
    }, row);
    lines.push(columns.map((column) => cell(column, valueAt(group, column, point))).join());
  }
  const file = new Blob(["\ufeff", lines.join("\n"), "\n"], { type: "text/csv" });
  const name = `${group.variables[0].name}${group.thinned ? "_thinned" : ""}.csv`;
  element("a", { href: URL.createObjectURL(file), download: name }).click();
}

for (const group of groups) {
  const names = group.variables.map((variable) => variable.name);
  const what = names.slice(0, 5).join(", ") + (names[5] ? ` and ${names.length - 5} more` : "");
  const by = group.dims.length ? `, by ${group.dims.map((dim) => dim.name).join(", ")}` : "";
  const rows = `${rowCount(group).toLocaleString("en")} row${rowCount(group) > 1 ? "s" : ""}`;
  const button = element("button", { onclick: () => download(group) }, "Download CSV");
  const note = element("span", { className: "note" }, `${by}: ${rows}. ${group.thinned}`);
  document.getElementById("downloads").append(element("p", {}, button, what, note));
}
