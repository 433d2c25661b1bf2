// The explorer's menus, sliders, tip and table. Choices are kept by name, so they outlast a change
// of quantity.
"use strict";
const $ = (id) => document.getElementById(id);
const chosen = { variable: start.variable, x: start.x, by: "", form: "", at: { ...start.at }, filters: {} };
const MOST_ROWS = 500; // of the table under the plot
const MOST_LABELS = 12; // on a slider; more are a menu
const STEPS = 100; // of a filter
let view, rows;

// The position on a dimension of the value that was last chosen, or of the nearest.
function position(dim) {
  if (!(dim.name in chosen.at)) return dim.held;
  const wanted = chosen.at[dim.name];
  if (dim.labels) return Math.max(dim.labels.indexOf(wanted), 0);
  const target = Number(String(wanted).replace(/^inf/, "Infinity"));
  const distance = (i) => (values(dim)[i] === target ? -1 : Math.abs(values(dim)[i] - target));
  return indices(dim).reduce((best, i) => (distance(i) < distance(best) ? i : best), dim.held);
}

function menu(key, words, options, current) {
  const select = element("select", { id: key, onchange: () => ((chosen[key] = select.value), build()) });
  for (const { name, label } of options) {
    const isShared = options.some((other) => other.label === label && other.name !== name);
    select.append(new Option(isShared ? `${label} [${name}]` : label, name, false, name === current));
  }
  return element("label", {}, words, select);
}

function slider(dim) {
  const tied = dim.name === "case" ? [] : view.group.columns.filter((each) => each.dims[0] === dim.name);
  const output = element("output");
  const input = dim.labels?.length > MOST_LABELS
    ? element("select", { name: dim.name }, ...dim.labels.map((label, i) => new Option(worded(dim, label), i)))
    : element("input", { type: "range", name: dim.name, max: size(dim) - 1 });
  const show = () => {
    const [own, ...others] = [dim, ...tied].map((each) => worded(each, values(each)[input.value]));
    output.value = [own, ...others.map((text, i) => `${tied[i].name} ${text}`)].join(", ");
  };
  Object.assign(input, { value: view.point[dim.name], disabled: size(dim) < 2 });
  input.oninput = () => {
    view.point[dim.name] = +input.value;
    chosen.at[dim.name] = values(dim)[input.value];
    show();
    draw();
  };
  show();
  return element("label", {}, element("span", {}, dim.label), input, output);
}

// The lowest and the highest value of a drawn parameter that its filter lets through.
function limits(column) {
  const { low, high } = (column.extent ??= extent([...values(column)]));
  const steps = (chosen.filters[column.name] ??= [0, STEPS]);
  return steps.map((step) => low * (1 - step / STEPS) + high * (step / STEPS)).sort((a, b) => a - b);
}

function filter(column) {
  const output = element("output");
  const show = () => (output.value = limits(column).map((x) => worded(column, +x.toPrecision(4))).join(" to "));
  show();
  const inputs = ["lowest", "highest"].map((end, i) => {
    const input = element("input", { type: "range", name: `${end} ${column.name}`, max: STEPS });
    Object.assign(input, { value: chosen.filters[column.name][i], ariaLabel: `${end} ${column.label}` });
    input.oninput = () => ((chosen.filters[column.name][i] = +input.value), show(), draw());
    return input;
  });
  const words = element("span", {}, column.label);
  return element("label", {}, words, element("span", { className: "range" }, ...inputs), output);
}

// Settle the view from the choices, and make its controls.
function build() {
  const drawn = groups.filter((group) => group.drawn);
  const named = (columns, name) => columns.find((column) => column.name === name);
  const group = drawn.find((each) => named(each.variables, chosen.variable));
  const axes = group.dims.filter((dim) => dim.name !== "sample" && size(dim) > 1);
  const columns = group.columns.filter((column) => ["sample", "case"].includes(column.dims[0]));
  const xs = axes.length + columns.length ? [...axes, ...columns] : [named(group.dims, "sample")];
  const x = named(xs, chosen.x) ?? xs[0];
  const bys = (axes.includes(x) ? axes : columns.filter((c) => c.dims[0] === x.dims[0])).filter((c) => c !== x);
  const by = named(bys, chosen.by);
  const point = Object.fromEntries(group.dims.map((dim) => [dim.name, position(dim)]));
  view = { group, variable: named(group.variables, chosen.variable), x, by, point };
  const hasForms = axes.includes(by) && size(by) <= COLOURS.length;
  const form = hasForms ? chosen.form || (size(by) > 6 ? "map" : "lines") : "map";
  view.isMap = axes.includes(by) && form === "map";

  const focused = document.activeElement.id;
  const forms = [{ name: "lines", label: x.type === "labels" ? "Bars" : "Lines" }, { name: "map", label: "Map" }];
  $("choices").replaceChildren(
    menu("variable", "Quantity", drawn.flatMap((each) => each.variables), chosen.variable),
    menu("x", "Against", xs, x.name),
    ...(bys.length ? [menu("by", "Second axis", [{ name: "", label: "None" }, ...bys], by?.name)] : []),
    ...(hasForms ? [menu("form", "As", forms, form)] : []),
  );
  $(focused)?.focus();
  const held = group.dims.filter((dim) => dim !== by && !["sample", x.dims[0]].includes(dim.name));
  view.filtered = columns.filter((column) => column.dims[0] === "sample");
  const heading = view.filtered.length ? element("p", { className: "note" }, "Keep the draws within:") : "";
  $("sliders").replaceChildren(...held.map(slider), heading, ...view.filtered.map(filter));
  draw();
}

function draw() {
  const sample = view.group.dims.find((dim) => dim.name === "sample");
  view.draws = sample && view.filtered.reduce((draws, column) => {
    const [low, high] = limits(column);
    return draws.filter((i) => low <= values(column)[i] && values(column)[i] <= high);
  }, indices(sample));
  rows = cells(view);
  const { traces, layout } = figure(view, rows);
  const buttons = [["toImage", "resetScale2d"]];
  Plotly.react("plot", traces, layout, { responsive: true, displaylogo: false, modeBarButtons: buttons });
  const hasGaps = rows.some((row) => row.some((each) => Number.isNaN(each.value)));
  $("legend").textContent = [
    hasBands(view) && (view.isMap ? "The median of the solved draws." : "The median, and 5% to 95% of the solved draws."),
    sample && `${view.draws.length.toLocaleString("en")} of ${size(sample).toLocaleString("en")} draws are kept.`,
    hasGaps && `${view.isMap ? "Grey cells" : "Crosses"} have no value: hover for the reason.`,
    view.group.thinned,
  ].filter(Boolean).join(" ");
  tabulate();
}

// The columns that tell the drawn cells apart.
function keys() {
  const cases = view.x.dims[0] === "case" && view.group.dims.find((dim) => dim.name === "case");
  return [...new Set([cases, view.x, view.by].filter(Boolean))];
}

const keyWords = (column, { point }) => worded(column, valueAt(view.group, column, point));

function tabulate() {
  if (!$("numbers").open) return;
  const line = (tag, texts) => element("tr", {}, ...texts.map((text) => element(tag, {}, text)));
  const all = rows.flat();
  const lines = all.slice(0, MOST_ROWS).map((each) =>
    line("td", [...keys().map((column) => keyWords(column, each)), outcome(view, each)]));
  const header = line("th", [...keys(), view.variable].map((column) => column.label));
  const rest = all.length > MOST_ROWS ? `The first ${MOST_ROWS} of ${all.length} rows.` : "";
  $("numbers").lastElementChild.replaceChildren(element("table", {}, header, ...lines), rest);
}

function showTip({ points, event }) {
  const hovered = points.map(({ data, pointNumber }) => [pointNumber].flat().reduce((at, i) => at[i], data.cells()));
  const series = !view.isMap && !isScatter(view) && view.by;
  const lines = [
    ...keys().filter((key) => key !== series).map((key) => `${key.label}: ${keyWords(key, hovered[0])}`),
    ...hovered.map((each) => `\u25b8 ${series ? `${keyWords(series, each)}: ` : ""}${outcome(view, each)}`),
  ];
  const tip = Object.assign($("tip"), { hidden: false });
  tip.textContent = lines.join("\n");
  const fits = event.clientX + tip.offsetWidth + 40 < innerWidth;
  tip.style.left = `${Math.max(event.clientX + (fits ? 16 : -16 - tip.offsetWidth), 0)}px`;
  tip.style.top = `${Math.max(Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 8), 0)}px`;
}

build();
$("numbers").ontoggle = tabulate;
$("plot").on("plotly_hover", showTip);
$("plot").on("plotly_unhover", () => ($("tip").hidden = true));
