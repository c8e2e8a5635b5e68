"""What a scenario must satisfy across its tables. Each check refuses a key by name."""
