"""Any file or table → checked columns. The folders are listed in the order of reading.

    arguments     what the user has said of a source
    cells         what a header, a name, a number or a shape means, in any table
    files         a path → bytes → a `Sheet`, by its format
    filters       which of a sheet's rows count, and what its empty cells stand for
    links         a sheet → links, with their numbers, directions and junctions
    side_tables   the nodes, trips and events that go with the links
    tables        takes a source through all of those

Each imports only from those above it. All may use `extras`, `faults` and `limits`.
"""
