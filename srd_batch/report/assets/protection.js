// What to protect. A goal has the `steps` of one budget or target, one for each number protected.

function goalOf({ series, plan }) {
  return series.protection.find((goal) => goal.K === plan?.K) ?? series.protection[0];
}

const stepName = (step) => counted(step.P, words.item);

function answerText({ norm }, goal, step) {
  if (step.status === "infeasible") return "out of reach";
  if (step.answer === null) return "not known";
  const text = "K" in goal ? number(step.answer) : budgetText(step.answer, norm);
  return step.status === "optimal" ? text : `${text}, unproved`;
}

function worstChart(choice) {
  const { tree } = choice;
  const goal = goalOf(choice);
  const base = "K" in goal && SIGN > 0 ? tree.baseline : 0;
  const bars = {
    type: "bar", x: goal.steps.map((_, i) => i), base, y: goal.steps.map((step) => (step.answer ?? base) - base),
    marker: { color: goal.steps.map((step) => (step === choice.step ? BLUES[6] : BLUES[1])) },
    text: goal.steps.map((step) => answerText(choice, goal, step)), textposition: "outside", cliponaxis: false,
    hoverinfo: "skip",
  };
  const xaxis = axis(`${words.Item}s protected`, {
    tickvals: bars.x, ticktext: goal.steps.map((step) => `${step.P}`), showgrid: false,
  });
  const top = base + 1.12 * (Math.max(...bars.y) || 1);
  const title = "K" in goal ? levelTitle(`Worst ${words.measure}`) : budgetTitle("Least budget");
  return { data: [bars], layout: { xaxis, yaxis: axis(title, { range: [base, top] }), height: 340, bargap: 0.5 } };
}

function defenceRows(choice) {
  const goal = goalOf(choice);
  if (!goal) return [];
  const names = (positions, total, most) => {
    const shown = positions.slice(0, most).map((position) => choice.tree.titles[position].title);
    return shown.join("; ") + (total > shown.length ? `; and ${number(total - shown.length)} more` : "") || "–";
  };
  const rows = goal.steps.map((step) => [
    `${step.P}`, answerText(choice, goal, step), names(step.defence, step.defended, 10),
    names(step.edges.map(([position]) => position), step.size, 3),
  ]);
  const header = ["Protected", "K" in goal ? `Worst ${words.measure}` : "Least budget", "The best defence", `What the worst plan ${choice.plan?.closes ? "closes" : words.moves} then`];
  return tableRows(header, rows);
}

const defenceChart = (choice, id) => (choice.tree.map ? mapChart : planChart)({ ...choice, plan: { ...choice.step, closes: choice.plan?.closes } }, id);

function protectionNote(choice, limit) {
  const goal = goalOf(choice);
  const axisHint = "give the grid an axis such as `protect: [0, 1, 3]`";
  if (!goal) return `To see the best defences, ${axisHint} and run it again with --update.`;
  const given = "K" in goal ? `a budget of ${goal.label}` : `a target of ${goal.label}`;
  const other = choice.plan && goal.K !== choice.plan.K ? " No defence is known at the budget chosen above." : "";
  return (
    `First some ${words.item}s are protected, and then the worst plan is chosen anew, for ${given} and with ${limit}. ` +
    `So the best defence need not be what ${words.adds} most today, and a larger one need not hold a smaller.${other}` +
    ("K" in goal && SIGN > 0 ? ` The bars start at today's ${words.measure}.` : "") +
    (report.protects || goal.steps.length > 2 ? "" : ` For larger defences, ${axisHint}.`)
  );
}
