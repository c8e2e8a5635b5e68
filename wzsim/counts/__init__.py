"""Traffic count files turned into a weekly profile: `sheet`, `layout`, `observations`, then `profile`."""
