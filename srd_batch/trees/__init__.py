"""Trees in and out: file or table → `Sheet` → `EdgeList` → `Tree`."""
