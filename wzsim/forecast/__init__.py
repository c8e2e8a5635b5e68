"""How far a plan's queues and costs may differ from their prices, given what is not known of the site."""
