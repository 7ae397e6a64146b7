"""Photographs and files on an order, an item, a run or a standard."""
