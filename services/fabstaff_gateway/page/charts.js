// One center's demand against its capacity, and its cost curve: the paper's Figure 1.

import { $, h } from "./dom.js";
import { daysAfter, place } from "./words.js";

const CREW_COLOURS = ["#3b7dbf", "#c9822b", "#3c9a78", "#9a6bbd", "#c2606c", "#7d8896"];

// The library is large, so the first screen does not wait for it.
const loaded = new Promise((load) => document.head.append(h("script", { src: "plotly/plotly.min.js", load })));
let latest;

$("chart-center").addEventListener("change", () => showCharts(latest));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => latest && showCharts(latest));

export async function showCharts(fab) {
  latest = fab;
  await loaded;
  const center = $("chart-center").value;
  const levels = fab.plan.staffing.filter((level) => level.work_center === center);
  drawDemand(fab, center, levels);
  drawCosts(levels);
}

function drawDemand({ forecast, settings }, center, levels) {
  const { hours = [], past_hours: past = [] } = forecast.work_centers.find((each) => each.work_center === center) ?? {};
  const ahead = hours.map((_, index) => daysAfter(forecast.start, index));
  const behind = past.map((_, index) => daysAfter(forecast.start, index - past.length));
  const capacity = ahead.map((date) => regularHours(settings.shifts, levels, date));
  const mean = (values) => Math.round(values.reduce((sum, value) => sum + value, 0) / values.length);
  $("demand-chart").ariaLabel = `${center} needs ${mean(hours)} hours a day on average, and regular shifts give ${mean(capacity)}.`;
  const line = (name, x, y, style) => ({ name, x, y, mode: "lines", line: style, hovertemplate: "%{y:.1f} h" });
  const traces = [
    line("History", behind, past, { color: colour("faint"), width: 1.5 }),
    line("Forecast", ahead, hours, { color: colour("accent"), width: 3 }),
    line("Capacity", ahead, capacity, { color: colour("good"), dash: "dash", shape: "hvh" }),
  ];
  draw("demand-chart", traces, { type: "date", tickformat: "%-d %b" }, { rangemode: "tozero" });
}

function regularHours({ per_day, availability, crews, rotation_start }, levels, date) {
  const since = (Date.parse(date) - Date.parse(rotation_start)) / 86400e3;
  const shifts = (crew) => (crew === null ? per_day : Number((crews[crew]?.at(since % crews[crew].length) ?? "-") !== "-"));
  return levels.reduce((sum, level) => sum + level.assigned * shifts(level.crew), 0) * (24 / per_day) * availability;
}

function drawCosts(levels) {
  $("cost-chart").ariaLabel = levels.map((level) => `${place(level)} costs least with ${level.p_star}, and has ${level.assigned}.`).join(" ");
  const colours = levels.map((_, index) => CREW_COLOURS[index % CREW_COLOURS.length]);
  const curves = levels.map((level, index) => ({
    name: level.crew ? `Crew ${plain(level.crew)}` : "C(p)",
    y: level.costs,
    mode: "lines",
    line: { color: colours[index] },
    hovertemplate: "%{y:,.0f}",
  }));
  const marks = (name, key, symbol, size) => ({
    name,
    x: levels.map((level) => level[key]),
    y: levels.map((level) => level.costs[level[key]]),
    mode: "markers",
    marker: { symbol, size: size * rem(), color: colour("ink") },
    hoverinfo: "skip",
  });
  const longest = Math.max(...levels.map((level) => level.costs.length));
  const traces = [...curves, marks("p*", "p_star", "star", 0.8), marks("Assigned", "assigned", "circle-open", 1.3)];
  draw("cost-chart", traces, { title: { text: "Operators, p" }, dtick: Math.ceil(longest / 15) }, { tickformat: ",.0f" });
}

function draw(id, traces, xaxis, yaxis) {
  const axis = { gridcolor: colour("line"), zeroline: false, fixedrange: true, automargin: true };
  const layout = {
    xaxis: { ...axis, showgrid: false, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    font: { family: "system-ui, sans-serif", size: 0.85 * rem(), color: colour("ink") },
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    margin: { l: 0, r: rem(), t: 0, b: 0 },
    hovermode: "x unified",
    hoverlabel: { bgcolor: colour("panel") },
    paper_bgcolor: colour("panel"),
    plot_bgcolor: colour("panel"),
  };
  Plotly.react($(id), traces, layout, { displayModeBar: false, responsive: true });
}

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);
/** Plotly reads some markup in labels. */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
