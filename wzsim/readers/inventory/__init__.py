"""An agency's table of road segments.

    inventory = read_inventory("district.csv")
    inventory.stretches    # each with its road, direction, mileposts, AADT and lanes
    inventory.left_out     # the rows that could not be used, each with its reason
    inventory.notes        # how the table was understood

`columns` knows the headings, `stretches` reads the rows, and `job` makes one job's `[[segments]]` of them.
"""

from wzsim.readers.inventory.stretches import Inventory, LeftOut, Reading, Stretch, read_inventory

__all__ = ["Inventory", "LeftOut", "Reading", "Stretch", "read_inventory"]
