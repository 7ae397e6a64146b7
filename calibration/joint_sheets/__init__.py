"""One sheet for several items that share readings, such as thermometers in a bath."""
