"""The keys of a scenario file, by table. `wzsim.scenario.declaration` says how a key is declared."""
