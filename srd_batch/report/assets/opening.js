// The first screen: the answers in plain sentences, and one map that shows any of them.

// A figure for the sentence with this key, if it can be drawn.
function sceneOf(tree, key) {
  const plan = key === "event" ? tree.events.scenes[tree.events.items[0].scene] : tree.opening.plans[key];
  if (tree.map && key === "alone") return () => rankingChart(tree, "overview");
  if (tree.map && plan) return () => mapChart({ tree, plan }, "overview");
  return tree.outline && plan && key !== "event" ? () => planChart({ tree, plan }) : null;
}

// One radio button for each scene. They are kept while they are the same, and so is the focus.
function chooseScene(answers) {
  const group = byId("scenes");
  const keys = answers.map(({ key }) => key).join();
  if (group.dataset.keys !== keys) {
    group.dataset.keys = keys;
    group.replaceChildren(group.firstElementChild, ...answers.map(({ key, question }, i) =>
      element("label", Object.assign(element("input"), { type: "radio", name: "scene", value: key, checked: !i }), question)));
  }
  group.hidden = answers.length < 2;
  return answers.find(({ key }) => key === group.querySelector(":checked")?.value);
}

function showOpening(tree) {
  const { answers, about, note, warning } = tree.opening;
  const chosen = chooseScene(answers.filter(({ key }) => sceneOf(tree, key)));
  byId("source").hidden = report.trees.length < 2;
  byId("about").textContent = about ?? "";
  byId("warnings").textContent = [warning, report.doubts].filter(Boolean).join(" ");
  byId("answers").replaceChildren(...answers.map((answer) =>
    Object.assign(element("div", element("dt", answer.question), element("dd", answer.says)), { className: answer === chosen ? "drawn" : "" })));
  const lacksMap = !tree.map && !tree.outline && !tree.plain;
  byId("small-print").replaceChildren(...withCode(`${note}${lacksMap ? " For a map, give `nodes` a table with x and y." : ""}`.trim()));
  byId("on-the-map").textContent = chosen?.says ?? "";
  byId("overview-figure").hidden = !chosen;
  if (chosen) draw("overview", sceneOf(tree, chosen.key), chosen.says);
}
