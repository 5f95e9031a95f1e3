import * as Plot from "@observablehq/plot";
import * as d3 from "d3";
import { groupsOf, numberIn, textIn, type Row } from "../api/table";
import type { Canvas, Figure, LegendEntry } from "../page/figure";
import { withUnit, type Glossary } from "./glossary";
import { guide, modelStyles, plot, shapeOf, timeAxis, tips } from "./plot";

const x = (row: Row) => new Date(textIn(row, "time"));
const compass = { domain: [0, 360], ticks: [0, 90, 180, 270, 360], clamp: true };
const cross = "M-4,-4L4,4M-4,4L4,-4";

/** Puts an empty row into each long gap, so that no line is drawn across missing data. */
function withGaps(rows: Row[]): Row[] {
  return groupsOf(rows, "model", "level").flatMap(({ rows: own }) => {
    const steps = d3.pairs(own, (before, after) => +x(after) - +x(before));
    const limit = 3 * (d3.median(steps) ?? 0);
    return own.flatMap((row, index) => ((steps[index] ?? 0) > limit ? [row, { ...row, value: null, forecast: null, error: null }] : [row]));
  });
}

const hasRoomForDots = (rows: Row[], { width }: Canvas) => groupsOf(rows, "time").length < width / 9;

/** A station's reports, with the flagged and the unused ones marked, and each model's values or quantiles. */
export function drawStation(variable: string, reports: Row[], pairs: Row[], glossary: Glossary, canvas: Canvas): Figure {
  const { palette } = canvas;
  const styles = modelStyles(glossary, canvas);
  const isLabel = reports.some((row) => typeof row.value === "string");
  const quantiles = pairs.filter((row) => typeof row.level === "number");
  const values = pairs.filter((row) => typeof row.level !== "number");
  const usable = reports.filter((row) => row.state === "usable");
  const flagged = usable.filter((row) => row.flags);
  const unused = reports.filter((row) => row.state !== "usable");
  // A value such as −999 would flatten everything else, so it is drawn at the edge.
  const plausible = [...reports.filter((row) => row.state !== "out_of_range").map((row) => row.value), ...pairs.map((row) => row.forecast)];
  const [low, high] = d3.extent(plausible.filter((value) => typeof value === "number"));
  const domain = isLabel || low === undefined || low === high ? undefined : [low, high];
  const isDirection = glossary.unit(variable) === "°";
  const hasLines = !isLabel && !isDirection;
  const hasDots = !hasLines || hasRoomForDots(reports, canvas);
  const points: Row[] = [...reports, ...pairs];
  const chart = plot(canvas, {
    height: 320,
    marginLeft: isLabel ? 90 : 46,
    x: timeAxis(canvas, "Valid time (UTC)", points.map(x)),
    y: {
      label: withUnit(variable, glossary.unit(variable)),
      ...(isLabel ? { type: "point" } : isDirection ? compass : { domain, clamp: true, nice: true, inset: 6 }),
    },
    marks: [
      Plot.line(withGaps(quantiles), {
        x,
        y: "forecast",
        ...styles.line,
        z: (row: Row) => `${textIn(row, "level")} ${textIn(row, "model")}`,
        strokeWidth: 0.7,
      }),
      hasLines ? Plot.line(withGaps(values), { x, y: "forecast", ...styles.line, strokeWidth: 1.4 }) : null,
      hasDots ? Plot.dot(values, { x, y: "forecast", ...styles.dot, r: 2.6, dy: isLabel ? -8 : 0 }) : null,
      hasLines ? Plot.line(withGaps(usable), { x, y: "value", stroke: palette.ink, strokeWidth: hasDots ? 1.8 : 1 }) : null,
      Plot.dot(usable, { x, y: "value", fill: palette.ink, r: hasDots ? 2.4 : 1.2 }),
      Plot.dot(flagged, { x, y: "value", stroke: palette.ink, r: 5.5, strokeWidth: 1.2 }),
      Plot.dot(unused, { x, y: "value", symbol: "times", stroke: palette.muted, r: 4 }),
      tips(points, x, (row: Row) => row.forecast ?? row.value),
    ],
  });
  const shape = shapeOf(d3.symbolCircle);
  const legend: LegendEntry[] = [{ label: "observed", colour: palette.ink, shape }, ...styles.legend(pairs)];
  if (flagged.length > 0) legend.push({ label: "flagged", colour: palette.ink, shape, hollow: true });
  if (unused.length > 0) legend.push({ label: "excluded or out of range", colour: palette.muted, shape: cross, hollow: true });
  return { plots: [chart], legend };
}

/** One column of a station's pairs, over the same times as its reports: the error, or an issued probability. */
export function drawPairColumn(pairs: Row[], reports: Row[], column: string, label: string, glossary: Glossary, canvas: Canvas): Figure {
  const styles = modelStyles(glossary, canvas);
  const y = (row: Row) => numberIn(row, column);
  const chart = plot(canvas, {
    height: 220,
    x: timeAxis(canvas, "Valid time (UTC)", [...reports, ...pairs].map(x)),
    y: { label, nice: true },
    marks: [
      Plot.ruleY([0], guide(canvas)),
      Plot.line(withGaps(pairs), { x, y, ...styles.line, strokeWidth: 1.4 }),
      hasRoomForDots(pairs, canvas) ? Plot.dot(pairs, { x, y, ...styles.dot, r: 2.6 }) : null,
      tips(pairs, x, y),
    ],
  });
  return { plots: [chart], legend: styles.legend(pairs) };
}
