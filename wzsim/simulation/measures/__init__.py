"""From either engine's trips to costs, queues and estimates."""
