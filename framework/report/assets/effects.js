// Which variables and pairs matter, and what each variable does.
import { chart } from "./chart.js";
import { dimensionsOf, extent, valueAt } from "./data.js";
import { bars, card, emptyNote, html, legend, paged, warning } from "./dom.js";
import { counted, formatNumber, formatShare, formatValue } from "./format.js";

/** @import { Analysis, Dimension, Effect, Goal, Study } from "./data.js" */

const listedVariables = 12;
const effectsPerPage = 8;
/** A pair with a smaller share is not worth a line. */
const faintShare = 0.005;

/** @type {(skill: number) => string} */
const formatSkill = (skill) => (skill < 0 ? "below 0" : skill.toFixed(2));

/** @type {(effect: Effect) => number} */
const importance = (effect) => effect.alone + effect.paired;

/** @type {(analysis: Analysis, dimensions: Dimension[], goal: Goal) => HTMLElement} */
const importanceCard = ({ effects, trials, skill }, dimensions, goal) => {
  const most = importance(effects[0]);
  const rest = effects.slice(listedVariables);
  const note = `Shares of the variance of “${goal.name}” over the space, by a model of ${counted(trials, "trial")}. Its R² on unseen trials is ${formatSkill(skill)}.`;
  return card({ id: "importance", title: "Which variables matter", note },
    bars(effects.slice(0, listedVariables).map((effect) => ({
      label: dimensions[effect.dimension].label,
      parts: [{ length: effect.alone / most, tone: "main" }, { length: effect.paired / most, tone: "second" }],
      text: formatShare(importance(effect)),
    }))),
    legend([{ label: "alone", tone: "main" }, { label: "in pairs", tone: "second" }]),
    rest.length > 0 && html("p", { class: "note" }, `The other ${counted(rest.length, "variable")}: ${formatShare(rest.reduce((sum, effect) => sum + importance(effect), 0))}.`));
};

/** @type {(analysis: Analysis, dimensions: Dimension[]) => HTMLElement} */
const pairCard = ({ effects, pairs }, dimensions) => {
  const total = effects.reduce((sum, effect) => sum + effect.paired, 0);
  const note = `In a pair, the effect of one variable depends on the other. All pairs together: ${formatShare(total)}.`;
  const listed = pairs.filter(({ share }) => share >= faintShare);
  // The floor keeps a negligible pair from filling the whole bar.
  const most = Math.max(listed[0]?.share ?? 0, importance(effects[0]) / 2);
  return card({ id: "pairs", title: "Which pairs matter", note }, listed.length === 0 ? emptyNote("No pair stands out.") : bars(listed.map((pair) => ({
    label: pair.dimensions.map((j) => dimensions[j].label).join(" × "),
    parts: [{ length: pair.share / most, tone: "second" }],
    text: formatShare(pair.share),
  }))));
};

/** @type {(study: Study, effect: Effect, dimension: Dimension, range: number[]) => HTMLElement} */
const effectChart = (study, effect, { index, label, variable }, range) => {
  const { coordinates, means } = effect;
  const ordered = variable.type !== "category" && variable.type !== "binary";
  /** @type {(coordinate: number) => string} */
  const nameOf = (coordinate) => formatValue(valueAt(variable, coordinate));
  /** @type {(coordinate: number) => number} */
  const position = (coordinate) => (ordered ? coordinate : coordinates.indexOf(coordinate));
  const points = coordinates.map((x, i) => ({ x: position(x), y: means[i], tip: () => `${label} = ${nameOf(x)}\nmean: ${formatNumber(means[i], 4)}` }));
  const [low, high] = extent(coordinates);
  const tried = [...new Set(study.trials.map((trial) => (trial.results && trial.point ? trial.point[index] : NaN)))].filter((x) => ordered && x >= low && x <= high);
  const best = study.trials[study.best - 1]?.point?.[index];
  const names = ordered && !variable.values ? undefined : coordinates.map((x) => ({ value: position(x), label: nameOf(x) }));
  return html("div", {}, html("h3", { title: label }, label), chart({
    title: `Effect of ${label}`,
    small: true,
    x: { log: variable.log, whole: variable.type === "integer", names, include: ordered ? [] : [-0.4, coordinates.length - 0.6] },
    y: { include: range },
    series: [
      { mark: "dashes", tone: "best", points: best === undefined || position(best) === -1 && !ordered ? [] : range.map((y) => ({ x: position(best), y })) },
      { mark: "rug", tone: "guide", points: tried.map((x) => ({ x, y: NaN })) },
      { mark: "line", tone: "main thin", points: variable.type === "binary" ? points : [] },
      { mark: ordered ? "line" : "dots", tone: "main", points },
    ],
  }));
};

/** @type {(study: Study, analysis: Analysis, dimensions: Dimension[], goal: Goal) => HTMLElement} */
const effectCard = (study, { effects }, dimensions, goal) => {
  const [shown, control] = paged("effect-page", effects, effectsPerPage);
  const range = extent(effects.flatMap((effect) => extent(effect.means)));
  const note = `The model's “${goal.name}”, averaged over the other variables, on one scale. Ticks mark the values tried${study.best ? ", and the dashed line the best trial's" : ""}.`;
  return card({ id: "effects", title: "Effect of each variable", note, controls: [control], wide: true },
    html("div", { class: "multiples" }, ...shown.map((effect) => effectChart(study, effect, dimensions[effect.dimension], range))));
};

/** @type {(study: Study, goal: Goal) => HTMLElement[]} */
export const insightCards = (study, goal) => {
  const { analysis, obstacle } = study.insights[study.goals.indexOf(goal)];
  if (!analysis) return [card({ id: "importance", title: "Which variables matter", wide: true }, emptyNote(`Not known: ${obstacle}.`))];
  const dimensions = dimensionsOf(study);
  const cards = [importanceCard(analysis, dimensions, goal), pairCard(analysis, dimensions), effectCard(study, analysis, dimensions, goal)];
  if (!analysis.doubt) return cards;
  for (const doubtful of cards) doubtful.classList.add("doubtful");
  return [warning(`Do not trust the importances and effects below: ${analysis.doubt}. The trials' own results are not in doubt.`), ...cards];
};
