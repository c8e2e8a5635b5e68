"""Queues and speeds that were seen at past closures."""
