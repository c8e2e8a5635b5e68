"""Users' files, read as they come: scenarios, counts, schedules and observed queues."""
