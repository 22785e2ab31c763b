// How well the published forecasts did, beside two simple forecasts.

import { $, fill, h, note, table } from "../dom.js";
import { count, day } from "../words.js";

const FIGURES = {
  first_day: "First day",
  first_week: "First week",
  totals_28_days: "28-day totals",
};
const PREDICTORS = {
  forecast: "Forecast",
  yesterday: "Yesterday again",
  trailing_mean: "28-day mean",
};

const percent = (share) => `${(100 * share).toFixed(1)}%`;

export function showAccuracy({ accuracy }) {
  const scored = Object.keys(FIGURES).some((figure) => accuracy?.[figure]);
  fill($("accuracy"), scored ? scores(accuracy) : notScored());
}

function notScored() {
  return h(
    "p",
    { class: "note" },
    "No published forecast has been scored yet: that begins when a forecast day has closed with moves. ",
    h("code", {}, "fabstaff backtest DIR"),
    " scores the forecast on a folder's past moves.",
  );
}

function scores(accuracy) {
  const { forecasts, first_start, last_start, inside_band } = accuracy;
  const starts = day(first_start) + (forecasts > 1 ? ` to ${day(last_start)}` : "");
  const rows = Object.entries(FIGURES).map(([figure, name]) =>
    h("tr", {}, h("th", { scope: "row" }, name), cells(accuracy[figure])),
  );
  return [
    note(
      `${count(forecasts, "published forecast")} from ${starts}, at all work centers. ` +
        "An error is the moves predicted too many or too few, as a share of the actual moves. The lowest is in bold.",
    ),
    table(["Error", ...Object.values(PREDICTORS)], rows),
    inside_band !== null &&
      h("p", {}, `The scenarios' 80% band held ${percent(inside_band)} of center-days.`),
  ];
}

function cells(errors) {
  if (!errors) return h("td", { colspan: 3, class: "note" }, "not scored yet");
  const shares = Object.keys(PREDICTORS).map((predictor) => errors[predictor]);
  const lowest = percent(Math.min(...shares));
  return shares.map(percent).map((text) => h("td", {}, text === lowest ? h("b", {}, text) : text));
}
