"""Maps that run pure tasks in this process, in a local pool or under SCOOP."""
