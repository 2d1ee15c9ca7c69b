// The page that has rankings and events alone.

keepShown(() => {
  const tree = choose("tree", report.trees, (item) => item.name, 0);
  showOpening(tree);
  showRanking(tree);
  showEvents(tree);
});
