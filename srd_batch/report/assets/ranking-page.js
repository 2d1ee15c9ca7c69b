// The page that has rankings alone.

function show() {
  byId("choices").style.display = report.trees.length > 1 ? "" : "none";
  showRanking(choose("tree", report.trees, (item) => item.name, 0));
}

document.addEventListener("change", show);
window.addEventListener("resize", show);
show();
