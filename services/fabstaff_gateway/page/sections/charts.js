// One center's demand against its capacity, and its cost curve: the paper's Figure 1.

import { $, h } from "../dom.js";
import { count, daysAfter, inCurrency, place } from "../words.js";

// The library is large, so the first screen does not wait for it.
const loaded = new Promise((load) =>
  document.head.append(h("script", { src: "plotly/plotly.min.js", load })),
);
let latest;

for (const id of ["chart-center", "chart-crew"])
  $(id).addEventListener("change", () => showCharts(latest));
matchMedia("(prefers-color-scheme: dark)").addEventListener(
  "change",
  () => latest && showCharts(latest),
);

export async function showCharts(fab) {
  latest = fab;
  await loaded;
  const center = $("chart-center").value;
  const levels = fab.plan.staffing.filter((level) => level.work_center === center);
  // The currency is the user's text, so it stays out of the chart, which reads markup.
  $("cost-caption").textContent =
    `Cost${inCurrency(fab.plan.cost)} over ${count(fab.plan.days, "day")} by operators at the center. It is least at p*.`;
  drawDemand(fab, center, levels);
  drawCosts(levels.find((level) => level.crew === $("chart-crew").value) ?? levels[0]);
}

function drawDemand({ forecast, settings, plan }, center, levels) {
  const { hours = [], past_hours: past = [] } =
    forecast.work_centers.find((each) => each.work_center === center) ?? {};
  const ahead = hours.map((_, index) => daysAfter(forecast.start, index));
  const behind = past.map((_, index) => daysAfter(forecast.start, index - past.length));
  const { per_day, availability } = settings.shifts;
  const worked = regularShifts(plan, settings.shifts, center, levels);
  const capacity = worked.map((shifts) => shifts * (24 / per_day) * availability);
  const planned = capacity.map((_, index) => daysAfter(plan.start, index));
  const mean = (values) =>
    Math.round(values.reduce((sum, value) => sum + value, 0) / values.length);
  $("demand-chart").ariaLabel =
    `${center} needs ${mean(hours)} hours a day on average, and regular shifts give ${mean(capacity)}.`;
  const line = (name, x, y, style) => ({
    name,
    x,
    y,
    mode: "lines",
    line: style,
    hovertemplate: "%{y:.1f} h",
  });
  const traces = [
    ...band(ahead, forecast.scenarios, center),
    line("History", behind, past, { color: colour("faint"), width: 1.5 }),
    line("Forecast", ahead, hours, { color: colour("accent"), width: 3 }),
    line("Capacity", planned, capacity, { color: colour("good"), dash: "dash", shape: "hvh" }),
  ];
  draw("demand-chart", traces, { type: "date", tickformat: "%-d %b" }, { rangemode: "tozero" });
}

/** The area between the scenarios' 10th and 90th percentile on each day, if there are any. */
function band(days, scenarios, center) {
  if (!scenarios.length || !Object.hasOwn(scenarios[0], center)) return [];
  const byDay = days.map((_, index) => scenarios.map((scenario) => scenario[center][index]));
  const [low, high] = [0.1, 0.9].map((share) => byDay.map((hours) => quantile(hours, share)));
  const edge = { x: days, mode: "lines", line: { width: 0 } };
  return [
    { ...edge, y: low, showlegend: false, hoverinfo: "skip" },
    {
      ...edge,
      name: "80% band",
      y: high,
      customdata: low,
      fill: "tonexty",
      fillcolor: colour("band"),
      hovertemplate: "%{customdata:.1f} to %{y:.1f} h",
    },
  ];
}

function quantile(values, share) {
  const sorted = [...values].sort((a, b) => a - b);
  const rank = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return below + (above - below) * (rank % 1);
}

/** The regular shifts worked at a center on each day of the plan. */
function regularShifts(plan, { per_day, crews, rotation_start }, center, levels) {
  const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
  if (Object.hasOwn(plan.working ?? {}, center)) return plan.working[center].map(sum);
  // A plan that an earlier release stored keeps today's operators throughout.
  const first = (Date.parse(plan.start) - Date.parse(rotation_start)) / 86400e3;
  const shifts = (crew, since) =>
    crew === null ? per_day : Number((crews[crew]?.at(since % crews[crew].length) ?? "-") !== "-");
  return Array.from({ length: plan.days }, (_, index) =>
    sum(levels.map((level) => level.assigned * shifts(level.crew, first + index))),
  );
}

function drawCosts(level) {
  const { costs, p_star, assigned } = level;
  $("cost-chart").ariaLabel = `${place(level)} costs least with ${p_star}, and has ${assigned}.`;
  const mark = (name, p, symbol, size, tone) => ({
    name,
    x: [p],
    y: [costs[p]],
    mode: "markers",
    marker: {
      symbol,
      size: size * rem(),
      color: colour(tone),
      line: { width: 2, color: colour(tone) },
    },
    hoverinfo: "skip",
  });
  const traces = [
    {
      name: "Cost, C(p)",
      y: costs,
      mode: "lines+markers",
      line: { color: colour("accent"), width: 3 },
      hovertemplate: "%{y:,.0f}",
    },
    mark(`p* = ${p_star}`, p_star, "star", 0.9, "good"),
    mark(`Assigned: ${assigned}`, assigned, "circle-open", 1.6, "ink"),
  ];
  draw(
    "cost-chart",
    traces,
    { title: { text: "Operators, p" }, dtick: Math.ceil(costs.length / 15) },
    { tickformat: ",.0f" },
  );
}

function draw(id, traces, xaxis, yaxis) {
  const axis = { gridcolor: colour("line"), zeroline: false, fixedrange: true, automargin: true };
  const layout = {
    xaxis: { ...axis, showgrid: false, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    font: { family: "system-ui, sans-serif", size: 0.85 * rem(), color: colour("ink") },
    legend: { orientation: "h", y: 1, yanchor: "bottom", traceorder: "normal" },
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
