// From a view to Plotly's traces. A view has a `group`, its `variable`, the columns `x` and `by`,
// whether it `isMap`, the `point` at which other dimensions are held, and the `draws` that are kept.
"use strict";
const COLOURS = ["#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc", "#ca9161", "#56b4e9",
  "#949494", "#6a3d9a", "#b5a800", "#fbafe4", "#1c2530"];
const SIGNED = [[0, "#b35806"], [0.5, "#fbfbfb"], [1, "#0b5394"]];
const GREY = "#c9ced4";

// Plotly reads a little HTML, and TeX, in its labels.
const escaped = (text) => text.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const shortened = (text) => (text.length > 32 ? `${text.slice(0, 17)}…${text.slice(-14)}` : text);
const isScatter = (view) => !view.group.dims.includes(view.x) || view.x.name === "sample";
const hasBands = (view) => Boolean(view.draws) && !isScatter(view);

function title(column, width = 43) {
  const text = column.label + (column.unit ? `\u00a0(${column.unit})` : "");
  const lines = text.match(new RegExp(`[^ ].{0,${width}}(?= |$)|[^ ]{1,${width}}`, "g")) ?? [];
  return { text: lines.map(escaped).join("<br>"), standoff: 12, font: { size: 13 } };
}

function quantile(sorted, share) {
  const place = share * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return low === high || !isFinite(low) ? low : low + (high - low) * (place % 1);
}

// The value at a point, or the median and the band of its draws.
function measured(view, point) {
  const { group, variable, draws } = view;
  if (!hasBands(view)) return { point, value: valueAt(group, variable, point) };
  point.sample = draws[0];
  const moving = { ...point };
  const all = Float64Array.from(draws, (i) => ((moving.sample = i), valueAt(group, variable, moving)));
  const known = all.filter((value) => !Number.isNaN(value)).sort();
  const [low, value, high] = [0.05, 0.5, 0.95].map((share) => quantile(known, share) ?? NaN);
  return { point, value, low, high, count: known.length };
}

// One row of cells along `x` for each value of `by`.
function cells(view) {
  const { group, x, by, point } = view;
  const dim = group.dims.find((each) => each.name === x.dims[0]);
  const along = dim.name === "sample" ? view.draws : indices(dim);
  const rows = by && !isScatter(view) ? indices(by).map((j) => ({ [by.name]: j })) : [{}];
  return rows.map((row) => along.map((i) => measured(view, { ...point, ...row, [dim.name]: i })));
}

// The values of a cell, or why it has none.
function outcome(view, { point, value, low, high, count }) {
  const say = (number) => worded(view.variable, number);
  if (hasBands(view) && !view.draws.length) return "No draw passes the filters.";
  if (Number.isNaN(value)) return reason(view.group, point);
  if (!hasBands(view)) return say(value);
  const ends = [low, high].map((end) => say(end).split(" ")[0]).join(" to ");
  return `${say(value)} (5% to 95%: ${ends}; ${count} draws)`;
}

function axis(column) {
  const common = { title: title(column), automargin: true, gridcolor: "#edf0f3", zerolinecolor: "#9aa4ae" };
  const some = (most) => indices(column).filter((i) => i % Math.ceil(size(column) / most) === 0);
  if (column.type === "log") {
    const tickvals = some(8).map((i) => +(values(column)[i] * column.scale).toPrecision(3));
    return { ...common, type: "log", tickvals, ticktext: tickvals.map(String) };
  }
  if (column.type !== "labels") return { ...common, type: "linear", exponentformat: "power", minexponent: 5 };
  const tickvals = some(30);
  const ticktext = tickvals.map((i) => escaped(shortened(worded(column, values(column)[i]))));
  return { ...common, type: "linear", tickvals, ticktext, showgrid: false, zeroline: false };
}

function place(view, column, { point }) {
  return column.type === "labels" ? point[column.name] : valueAt(view.group, column, point) * column.scale;
}

// The range of some numbers, widened if they differ only by rounding.
function extent(numbers) {
  const finite = numbers.filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), Infinity);
  const high = finite.reduce((a, b) => Math.max(a, b), -Infinity);
  const isFlat = finite.length && high - low <= Math.max(1e-10 * Math.abs(high), 1e-12);
  const margin = Math.abs(high) > 1e-12 ? 0.1 * Math.abs(high) : 1;
  return isFlat ? { low: low - margin, high: high + margin, isFlat } : { low, high };
}

function colouring(column, numbers) {
  const { low, high, isFlat } = extent(numbers);
  const reach = Math.max(-low, high);
  const isSigned = !isFlat && Math.min(-low, high) > 0.02 * reach;
  const colorbar = { title: { text: title(column).text, side: "right", font: { size: 13 } }, thickness: 12, outlinewidth: 0 };
  const [cmin, cmax] = isSigned ? [-reach, reach] : [low, high];
  return { colorscale: isSigned ? SIGNED : "Viridis", cmin, cmax, colorbar };
}

// Each trace keeps its cells, for the tip that hovering shows.
function figure(view, rows) {
  const { variable, x, by } = view;
  const shown = (row, key = "value") => row.map((each) => each[key] * variable.scale);
  const across = (row) => row.map((each) => place(view, x, each));
  const layout = {
    xaxis: { ...axis(x), title: title(x, 80), zeroline: false },
    margin: { l: 10, r: 10, t: 24, b: 10 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: "#1c2530" },
    hovermode: view.isMap || isScatter(view) ? "closest" : "x",
    showlegend: Boolean(by) && !view.isMap && !isScatter(view),
    legend: { title: { text: by ? escaped(shortened(by.label)) : "" } },
  };
  if (view.isMap) {
    const z = rows.map((row) => shown(row));
    const y = rows.map((row) => place(view, by, row[0]));
    const bare = { showgrid: false, zeroline: false };
    Object.assign(layout.xaxis, bare);
    Object.assign(layout, { yaxis: { ...axis(by), ...bare }, plot_bgcolor: GREY });
    layout.coloraxis = colouring(variable, z.flat());
    const map = { type: "heatmap", x: across(rows[0]), y, z, coloraxis: "coloraxis" };
    return { layout, traces: [{ ...map, hoverinfo: "none", cells: () => rows }] };
  }
  const traces = rows.flatMap((row, j) => {
    const color = COLOURS[j];
    const name = by && !isScatter(view) ? escaped(shortened(worded(by, values(by)[j]))) : "";
    const main = { x: across(row), y: shown(row), name, legendgroup: `${j}`, marker: { color } };
    Object.assign(main, { hoverinfo: "none", cells: () => row });
    if (isScatter(view)) {
      Object.assign(main.marker, { size: row.length > 600 ? 4 : 7, opacity: 0.75 });
      if (by) {
        Object.assign(main.marker, { color: row.map((each) => place(view, by, each)), coloraxis: "coloraxis" });
        layout.coloraxis = colouring(by, main.marker.color);
      }
      return { ...main, mode: "markers" };
    }
    const [low, high] = [shown(row, "low"), shown(row, "high")];
    if (x.type === "labels") {
      const [arrayminus, array] = [low, high].map((ends) => ends.map((end, i) => Math.abs(end - main.y[i])));
      return { ...main, type: "bar", error_y: { visible: hasBands(view), array, arrayminus } };
    }
    const line = { ...main, mode: row.length > 60 ? "lines" : "lines+markers", line: { color, width: 2.5 } };
    return hasBands(view) ? [band(main, low, high), line] : line;
  });
  const { low, high, isFlat } = extent(rows.flatMap((row) => [...shown(row), ...shown(row, "low"), ...shown(row, "high")]));
  layout.yaxis = { ...axis(variable), ...(isFlat && x.type !== "labels" && { range: [low, high] }) };
  if (variable.effect && !isScatter(view)) layout.yaxis.rangemode = "tozero";
  // Points without a value are crosses along the bottom.
  const missing = rows.flat().filter((each) => Number.isNaN(each.value));
  layout.yaxis2 = { overlaying: "y", range: [0, 1], visible: false, fixedrange: true };
  traces.push({ x: across(missing), y: missing.map(() => 0.015), yaxis: "y2", mode: "markers", showlegend: false,
    marker: { symbol: "x", color: "#8b949e" }, hoverinfo: "none", cells: () => missing });
  return { layout, traces };
}

// A shape around each stretch of a line that has values.
function band(line, low, high) {
  const stretches = [[]];
  line.x.forEach((_, i) => (isFinite(low[i] + high[i]) ? stretches.at(-1).push(i) : stretches.push([])));
  const outline = (out, back) =>
    stretches.flatMap((each) => [...each.map((i) => out[i]), ...each.map((i) => back[i]).reverse(), null]);
  return { x: outline(line.x, line.x), y: outline(low, high), mode: "lines", line: { width: 0 }, fill: "toself",
    fillcolor: `${line.marker.color}2e`, legendgroup: line.legendgroup, showlegend: false, hoverinfo: "skip" };
}
