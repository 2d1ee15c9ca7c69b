"""The tables that go with the links: nodes, trips and events."""
