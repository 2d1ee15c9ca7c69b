"""From a sheet to links: `roles`, then `values` and `edge_list`, `direction`, `checks`, `lines`."""
