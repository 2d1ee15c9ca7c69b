// Wires the selectors to the charts.

const CHARTS = {
  srd: srdChart, cost: costChart, heat: heatChart, critical: criticalChart,
  "srd-band": srdBandChart, "cost-band": costBandChart, steady: steadyChart, plan: planChart, map: mapChart,
  worst: worstChart, defence: defenceChart,
  "twin-map": (choice, id) => mapChart(twinOf(choice), id),
};

function notes(choice) {
  const { tree, norm, series, plan } = choice;
  const limit = series.N === null ? `no limit on ${words.item}s` : `at most ${counted(series.N, words.item)}`;
  const some = norm.limits > norm.series.length ? ` ${norm.series.length} of the study's ${norm.limits} limits are drawn.` : "";
  const source = norm.series.every((other) => other.exact)
    ? "The lines come from the exact frontier."
    : norm.series.some((other) => other.searched)
      ? "Where there is no exact frontier, a line only joins the grid's scenarios, and the truth between two may differ."
      : "The lines join the grid's scenarios. For the exact curves, add `frontier` to the study's `outputs`.";
  const outline = tree.outline?.reduced ? " The drawing is reduced to the routes to some of the destinations." : "";
  const largest = plan && plan.size > plan.edges.length ? ` The ${plan.edges.length} that matter most are marked.` : "";
  const ends = tree.plain
    ? `${number(tree.destinations)} ${tree.destinations === 1 ? "leaf" : "leaves"}`
    : counted(tree.destinations, "destination");
  const fromRoots = ` the ${ends} of “${tree.name}”, from the ${tree.rootCount > 1 ? (tree.basis ? "roots" : "nearest root") : "root"}`;
  const meaning = tree.trips
    ? `the length of all the trips together, between the ${counted(tree.destinations, "zone")} of “${tree.name}”`
    : `${words.meaning}${tree.rootCount ? fromRoots : ""}${tree.plain || words.measure !== "SRD" ? "" : ", each times its demand"}`;
  const outcome = plan
    ? `With a budget of ${plan.label} and ${limit}, the plan ${plan.closes ? "closes" : words.moves} ${counted(plan.size, words.item)} and takes ` +
      `the ${words.measure} to ${level(tree.baseline + SIGN * plan.gain)}.`
    : `No plan is marked. ${series.missingPlans}`;
  return {
    terms:
      `The ${words.measure} is ${meaning}. ` +
      (tree.closes
        ? `${tree.cutoffMeans} `
        : `${words.Moving} one ${words.item} makes ${tree.members ? `its ${words.link}s` : "it"} ${words.longer}, and costs according to its price c. `) +
      `Here the budget is ${norm.means}; a study calls that norm ${norm.name}.`,
    "srd-note": `The ${words.extreme} ${words.measure} at each budget, for each limit N on the ${words.item}s ${words.moved}. ${source}${some}`,
    "critical-note": !plan ? "" :
      `The ${words.item}s that carry the largest share of a plan with ${limit}, and the budgets at which they are in it. ` +
      `The dark ones are in the plan at ${plan.label}.` +
      (tree.isSum ? "" : tree.basis ? " Those that work together share the change, by how far each is moved." : " Those that work together share what they add, by the traffic on each as all are raised evenly."),
    "uncertainty-note": report.samples
      ? `${counted(report.samples, "sample")} of the ${words.source}, each with errors of its own, solved with ${limit}. ` +
        "A sample that cannot reach a target counts as dearer than all others."
      : "The study takes the data as exact. To test that, give it an `uncertainty` section and run it again with --update.",
    "steady-note": plan?.steady
      ? `At a budget of ${plan.label}: the surest ${words.item}s, and then those that depend on the data's errors.` : "",
    "protection-note": protectionNote(choice, limit),
    "kept-note": series.fared
      ? `The plan for a budget of ${series.plans[series.focus].label} and the data as given, in ${counted(series.fared.samples, "sample")}. ` +
        `It is over budget in ${percent(series.fared.share_over_budget)} of them. Regret is what a sample's own plan does better, ` +
        "where this one is within budget."
      : series.missingPlans,
    "plan-note": `${outcome}${plan ? `${largest} A larger dot ${words.adds} more.` : ""}${outline}`,
    "map-note": `${outcome} ${mapNote({ tree, plan })}`,
  };
}

function criticalRows({ tree, norm, series }) {
  if (!series.critical.length) return [];
  const span = series.intervals ? ["Enters at", "Leaves at"] : ["First budget", "Last budget"];
  const rows = series.critical.map(({ position, enter, leave, share }) => [
    ...titleCells(tree.titles[position]), budgetText(enter, norm), leave === null ? "stays" : budgetText(leave, norm), percent(share),
  ]);
  // The labels are left out where the edge's name has said them already.
  const labelled = rows.some(([title, , labels]) => labels && !title.includes(labels.replace(/^.*?: /, "")));
  const kept = (cells) => cells.filter((_, i) => labelled || i !== 2);
  return tableRows(kept([words.Item, tree.members ? "Size" : "From → to", "Labels", ...span, "Largest share"]), rows.map(kept));
}

function keptRows({ series: { fared } }) {
  const lines = { "": `${words.Measure} with that plan`, best_: `${words.Measure} with the sample's own plan`, regret_: "Regret" };
  const rows = Object.entries(lines)
    .filter(([key]) => fared && fared[`${key}median`] !== null)
    .map(([key, name]) => [name, ...["p5", "median", "p95"].map((part) => number(fared[key + part]))]);
  return fared ? tableRows([words.length && `In ${words.length}`, "5th percentile", "Median", "95th percentile"], rows) : [];
}

function show(changed) {
  const tree = choose("tree", report.trees, (item) => item.name, 0);
  const norm = choose("norm", tree.norms, (item) => item.name, 0, true, (item) => `${item.title} (${item.name})`);
  const series = choose("limit", norm.series, (item) => item.name, (norm.series.length - 1) >> 1);
  const stays = !["tree", "norm", "limit"].includes(changed?.id);
  const plan = choose("budget", series.plans, (item) => item.label, series.focus, stays);
  const steps = goalOf({ series, plan })?.steps.slice(1) ?? [];
  const step = choose("protect", steps, stepName, Math.min(steps.length - 1, 2));
  const choice = { tree, norm, series, plan, step, log: byId("log").checked };

  byId("findings").replaceChildren(...series.findings.map((sentence) => element("li", sentence)));
  for (const [id, text] of Object.entries(notes(choice))) byId(id).replaceChildren(...(id === "terms" ? [text] : withCode(text)));
  showOpening(tree);
  showRanking(tree);
  showEvents(tree);
  byId("critical-table").replaceChildren(...criticalRows(choice));
  byId("map-section").hidden = !tree.map;
  byId("plan-section").hidden = !tree.outline;
  const twin = twinOf(choice);
  byId("twin").hidden = !twin;
  byId("twin").style.order = tree.routes === "fixed" ? 1 : 0;
  byId("map-heading").textContent = twin ? "Fixed routes and detours, side by side" : "The plan on the map";
  byId("map-caption").replaceChildren(...(twin ? mapCaption(choice) : []));
  byId("twin-caption").replaceChildren(...(twin ? mapCaption(twin) : []));
  byId("loser-table").replaceChildren(...loserRows(choice));
  byId("protection-section").hidden = !report.defensible;
  byId("protection").hidden = !step;
  byId("defence").hidden = byId("protect").closest("p").hidden = !tree.map && !tree.outline;
  byId("defence-table").replaceChildren(...defenceRows(choice));
  byId("kept-table").replaceChildren(...keptRows(choice));
  byId("uncertainty").hidden = !report.samples;
  for (const [id, chart] of Object.entries(CHARTS)) draw(id, () => chart(choice, id));
}

keepShown(show);
