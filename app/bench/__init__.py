"""The paper's experiment: `plan` it, `measure` it into `rows`, and draw `tables` and a `report`."""
