// The page that has rankings and events alone.

function show() {
  byId("choices").style.display = report.trees.length > 1 ? "" : "none";
  const tree = choose("tree", report.trees, (item) => item.name, 0);
  showRanking(tree);
  showEvents(tree);
}

document.addEventListener("change", show);
window.addEventListener("resize", show);
show();
