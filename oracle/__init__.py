"""OR-Tools as a second opinion, run in a process of its own."""
